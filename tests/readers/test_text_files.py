import math

import pytest

CLEAN = "time,load\n0,1.5\n0.5,-1200.25\n1,3\n"
COLUMNS = {"time": [0, 0.5, 1], "load": [1.5, -1200.25, 3]}
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
AS_SAVED = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.strip(),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "   "),
    "spaces and units": CLEAN.replace(",", " ").replace("time load", "time (s) load [kN m]"),
    "space after the comma": CLEAN.replace(",", ", "),
    "decimal commas": GERMAN,
    "decimal commas and tabs": GERMAN.replace(";", "\t"),
    "decimal commas and spaces": GERMAN.replace(";", " "),
    "quoted decimal commas": 'time,load\n0,"1,5"\n"0,5","-1200,25"\n1,3\n',
    "thousands points": GERMAN.replace("1200", "1.200"),
    "thousands commas": CLEAN.replace("-1200.25", '"-1,200.25"'),
    "separator line": "sep=;\n" + GERMAN,
    "title": "Rig 4, run 12\n\n" + CLEAN,
    "padded title": "Rig 4,\n,\n" + CLEAN,
    "details": "Operator,JM\nRate,100\n" + CLEAN,
    "long preamble": "Setting: on\n" * 300 + CLEAN,
    "units row": CLEAN.replace("load\n", "load\ns,kN\n"),
    "logger rows": '"TOA5","rig","CR1000"\n' + CLEAN.replace("load\n", "load\nTS,mV/V\n,Smp\n"),
    "comments": "# rig 4\n" + CLEAN.replace("\n1,", "\n# paused, 3\n1,"),
    "names in a comment": "# rig 4\n# " + CLEAN.replace(",", " "),
    "blank rows": CLEAN.replace("\n", "\n\n") + ",\n , \n",
    "trailing separator": CLEAN.replace("\n", ",\n"),
    "trailing separator on the data": CLEAN.replace("\n", ",\n").replace("load,", "load"),
    "fortran": "time,load\n0.0D+00,1.5d0\n5.0D-01,-1.20025D+03\n0.1000+001,3\n",
    "typographic minus": CLEAN.replace("-", "−"),
    "spaces around names": CLEAN.replace("time,load", " time , load "),
    "totals": CLEAN + "Total,-1195.75\n",
    "timestamps": "time,load\n2024-02-29T23:59:59.5,1.5\n2024-03-01 00:00:00,-1200.25\n2024-03-01 00:00:00.5,3\n",
    "time zones": "time,load\n2024-03-31T01:00:00+01:00,1.5\n2024-03-31T00:00:00.5Z,-1200.25\n"
    "2024-03-30T23:30:01-00:30,3\n",
    "german timestamps": "time;load\n01.02.2024 10:00:00;1,5\n01.02.2024 10:00:00,5;-1200,25\n01.02.2024 10:00:01;3\n",
    "past midnight": "time,load\n23:59:59.5,1.5\n00:00:00,-1200.25\n00:00:00.5,3\n",
}


@pytest.mark.parametrize("form", AS_SAVED)
def test_a_file_as_people_save_it_reads_like_a_clean_one(read, form):
    assert read(AS_SAVED[form])[1] == COLUMNS


def test_reports_units_layout_and_a_preview(read):
    reading, _ = read("Rig 4\nZeit;Dehnung\ns;µm/m\n0;1,5\n1;2,5\n".encode("cp1252"))
    assert [(column.name, column.unit, column.maximum) for column in reading.columns] == [
        ("Zeit", "s", 1),
        ("Dehnung", "µm/m", 2.5),
    ]
    expected = {"encoding": "cp1252", "delimiter": "semicolon", "decimal": "comma", "header_line": 2, "first_line": 4}
    assert (reading.options, reading.preview) == (expected, [[0, 1.5], [1, 2.5]])
    assert {warning.code for warning in reading.warnings} == {"assumed_encoding", "skipped_lines"}


@pytest.mark.parametrize(
    ("content", "option", "value", "columns"),
    [
        ("a;b\n1;1,250\n2;3,500\n", "decimal", "comma", {"a": [1, 2], "b": [1.25, 3.5]}),
        ("a;b\n1;120.000\n2;3.500\n", "decimal", "comma", {"a": [1, 2], "b": [120_000, 3500]}),
        ("1,5\n2,25\n", "decimal", "comma", {"column_1": [1.5, 2.25]}),
        ("1,5\n2,25\n", "decimal", "point", {"column_1": [1, 2], "column_2": [5, 25]}),
        ("day,a\n01/02/2024,1\n02/02/2024,2\n", "date_order", "day_first", {"day": [0, 86400], "a": [1, 2]}),
        ("Сила\n1\n2\n".encode("cp1251"), "encoding", "cp1251", {"Сила": [1, 2]}),
        ("id,a\n1,5\n2,6\n2b,7\n", "text_columns", ["ID"], {"id": ["1", "2", "2b"], "a": [5, 6, 7]}),
    ],
)
def test_an_ambiguous_file_is_refused_with_the_option_that_settles_it(read, refusal, content, option, value, columns):
    fault = refusal(content)
    assert fault.option == option
    assert f"`{option}`" in fault.message
    assert read(content, **{option: value})[1] == columns


@pytest.mark.parametrize(
    ("content", "columns"),
    [
        ("load\n1,5\n-2\n2,25\n", {"load": [1.5, -2, 2.25]}),
        ("Axial load (kN)\n1.5\n2\n", {"Axial load": [1.5, 2]}),
        ("Time (-)\n2024-02-01 09:00:00\n2024-02-01 09:00:02\n", {"Time": [0, 2]}),
        ("part,n\nA\xa01,1\nA 1,2\n", {"part": ["A 1", "A 1"], "n": [1, 2]}),
        ("7\n", {"column_1": [7]}),
        ("a,b\n1,5\n", {"a": [1], "b": [5]}),
        (",load\n0,1.5\n1,2\n", {"column_1": [0, 1], "load": [1.5, 2]}),
        ("id,n\n#1,5.5\n#2,6\n", {"id": ["#1", "#2"], "n": [5.5, 6]}),
        ("a,b,c\nx,1,run-out\ny,2\nz,3,\n", {"a": ["x", "y", "z"], "b": [1, 2, 3], "c": ["run-out", "", ""]}),
        ("F (kN),F (kip),x,X\n1,2,3,4\n", {"F (kN)": [1], "F (kip)": [2], "x": [3], "X_4": [4]}),
        ("n\n9007199254740993\n9007199254740995\n", {"n": [2**53 + 1, 2**53 + 3]}),
        ("day,a\n01/02/2024,1\n13/02/2024,2\n", {"day": [0, 12 * 86400], "a": [1, 2]}),
    ],
)
def test_reads_the_rarer_shapes_of_table(read, content, columns):
    assert read(content)[1] == columns


def test_lines_can_be_given_where_the_names_are_numbers(read):
    content = "t,101,102\n0,1,2\n1,3,4\nend of test\n"
    assert read(content, header_line=1, last_line=3)[1] == {"t": [0, 1], "101": [1, 3], "102": [2, 4]}


@pytest.mark.parametrize("gap", ["", "NaN", "n/a", "inf", "#N/A", "*****"])
@pytest.mark.parametrize("row", [1, 2, 3])
def test_a_gap_is_refused_with_its_row(refusal, gap, row):
    rows = [f"{gap if index == row else 1.5},{index}" for index in (1, 2, 3)]
    assert f"'load', row {row} (line {row + 1} " in refusal("\n".join(["load,time", *rows])).message


def test_a_gap_is_treated_as_the_user_says(read, refusal):
    content = "time,load\n0,1\n1,\n2,4\n"
    assert read(content, gaps="drop")[1] == {"time": [0, 2], "load": [1, 4]}
    assert read(content, gaps="interpolate")[1]["load"] == [1, 2.5, 4]
    assert math.isnan(read(content, gaps="keep")[1]["load"][1])
    assert "row 4" in refusal(content + "3,\n", gaps="interpolate").message


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("time,load\n0,ERR\n1,2\n2,3\n", "row 1 (line 2 of the file): 'ERR'"),
        ("time,load\n0,1\n1,1_0\n2,3\n", "'1_0'"),
        ("time,load\n0,1\n1,10⁶\n2,3\n", "'10⁶'"),
        ("time;load\n0,5;1,5\n1,5;2.5\n", "with a decimal comma"),
        ("time,load\n0,5,1,25\n1,5,2,25\n", "2 names"),
        ("time,load\n0,1.5\n1,2\n2", "Line 4 has 1 cell"),
        ('time,load\n0,1.5\n1,2\n2,"3', "line 4 is never closed"),
        ("time,load\n2024-02-29,1\n2024-02-30,2\n", "'2024-02-30' is not a timestamp"),
        ("load\nabout 1.5\n2\n3\n", "name or a faulty value"),
        ("time,load\n", "no rows"),
        ("", "empty"),
        (b"\x1f\x8b\x08\x00\x01\x02", "neither text"),
    ],
)
def test_a_faulty_file_is_refused_with_the_place_and_cause(refusal, content, words):
    assert words in refusal(content).message


def test_a_long_file_keeps_its_rows_and_line_numbers_across_blocks(read, refusal):
    rows = [f"{index},{index % 7}" for index in range(250_000)]
    rows[200_000], rows[150_000] = "200000,0.5", "\n150000,9"
    load = read("\n".join(["time,load", *rows]))[1]["load"]
    assert (len(load), load[150_000], load[200_000], load[-1]) == (250_000, 9, 0.5, 249_999 % 7)
    rows[240_000] = "240000,"
    assert "row 240001 (line 240003 " in refusal("\n".join(["time,load", *rows])).message


def test_an_openfast_run_that_stopped_within_a_number_is_refused(read, refusal):
    content = "\nPredictions were generated\n\nTime\tRootMyb\n(s)\t(kN-m)\n 0.0\t 1.200E+01\n 0.1\t 1.300E+01\n"
    reading, columns = read(content, "run.out")
    assert (columns["RootMyb"], reading.columns[1].unit, reading.warnings) == ([12, 13], "kN-m", [])
    assert "cut off in row 2" in refusal(content[:-5], "run.out").message


def test_an_option_that_the_format_cannot_honour_is_refused(refusal):
    assert refusal(CLEAN, sheet="Data").option == "sheet"


@pytest.mark.parametrize(
    ("first", "second", "origin"),
    [
        ("2024-01-31 09:20:05.375", "2024-01-31 09:20:06", "2024-01-31T09:20:05.375000"),
        ("01/02/2024", "13/02/2024", "2024-02-01T00:00:00"),
        ("01/02/2024", "01/13/2024", "2024-01-02T00:00:00"),
        ("2024-03-01T00:30+02:00", "2024-03-01T00:31+02:00", "2024-02-29T22:30:00"),
        ("9:20 pm", "9:21 pm", "21:20:00"),
    ],
)
def test_the_origin_of_timestamps_is_given_in_one_form(read, first, second, origin):
    assert read(f"time,load\n{first},1\n{second},2\n")[0].columns[0].origin == origin
