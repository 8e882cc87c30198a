from datetime import datetime

import numpy as np
import pytest

from tests.readers.samples import SIGNALS, npy, outb, rpc3, xlsx

A, B = SIGNALS.T.tolist()


@pytest.mark.parametrize("layout", [1, 2, 3, 4])
def test_reads_each_layout_of_openfast_output(read, layout):
    reading, columns = read(outb(layout), "run.OUTB")
    assert columns == {"Time": [10, 10.25, 10.5, 10.75, 11, 11.25], "a": A, "b": B}
    assert [column.unit for column in reading.columns] == ["s", "kN", None]


def test_one_openfast_run_reads_the_same_from_text_and_binary(read, validation_data):
    (text, printed), (binary, exact) = (
        read((validation_data / "loads" / name).read_bytes(), name)
        for name in ("openfast_AOC_WSt.out", "openfast_AOC_WSt.outb")
    )
    assert [(c.name, c.unit) for c in text.columns] == [(c.name, c.unit) for c in binary.columns]
    np.testing.assert_allclose(list(printed.values()), list(exact.values()), rtol=5.1e-4)  # four digits are printed


@pytest.mark.parametrize("dtype", ["<i2", ">i2", "<f4"])
def test_reads_rpc3_across_groups_without_the_padding(read, dtype):
    assert read(rpc3(dtype), "any.name")[1] == {"time": [0, 0.25, 0.5, 0.75, 1, 1.25], "a": A, "b": B}
    assert read(rpc3(dtype, SAMPLES=5))[1]["a"] == A[:5]


@pytest.mark.parametrize(
    ("content", "filename"),
    [
        (outb(2, rows=2**31 - 1), "run.outb"),
        (outb(2, rows=5), "run.outb"),
        (rpc3(FRAMES=10**12), "run.rsp"),
        (rpc3(CHANNELS=1), "run.rsp"),
        (npy(SIGNALS).replace(b"(6, 2), }        ", b"(600000000, 2), }"), "run.npy"),
    ],
    ids=range(5),
)
def test_a_header_that_lies_about_the_size_is_refused(refusal, content, filename):
    assert "its header describes" in refusal(content, filename).message


def test_reads_arrays_by_column(read):
    assert read(npy(SIGNALS))[1] == read(npy(np.asfortranarray(SIGNALS, ">f4")))[1] == {"column_1": A, "column_2": B}
    assert read(npy(np.array([(1, 2.5)], dtype=[("n", "i2"), ("load (kN)", "f8")])))[1] == {"n": [1], "load": [2.5]}
    assert read(npy(np.array([2**62 + 1, 2**62 + 3])))[1] == {"column_1": [2**62 + 1, 2**62 + 3]}


@pytest.mark.parametrize(
    ("array", "words"),
    [
        (np.array([{}, 1]), "pickled"),
        (np.zeros((2, 2, 2)), "shape"),
        (np.array([1j]), "real numbers"),
        (np.array([1, np.nan]), "row 2"),
    ],
)
def test_refuses_arrays_that_are_no_signals(refusal, array, words):
    assert words in refusal(npy(array)).message


def test_reads_a_sheet_with_a_title_units_dates_and_numbers_typed_as_text(read):
    rows = [["Rig 4"], [], [None, "Time", "Load"], [None, None, "kN"]]
    rows += [[None, datetime(2024, 1, 2, 3, 4, second), load] for second, load in enumerate([1.234, "2.5", 3])]
    reading, columns = read(xlsx(Data=rows), "rig.xlsx")
    assert (columns, reading.columns[1].unit) == ({"Time": [0, 1, 2], "Load": [1.234, 2.5, 3]}, "kN")


def test_a_true_number_in_a_sheet_is_never_taken_for_thousands(refusal):
    assert "row 3" in refusal(xlsx(Data=[["load"], ["1,5"], ["2,5"], [1.234]]), "rig.xlsx").message


def test_one_of_several_sheets_must_be_named(read, refusal):
    content = xlsx(First=[["a"], [1]], Second=[["b"], [2]])
    assert refusal(content).option == "sheet"
    assert read(content, sheet="second")[1] == {"b": [2]}


def test_a_formula_that_was_never_calculated_is_a_gap(refusal):
    assert "row 2" in refusal(xlsx(Data=[["a", "b"], [1, 2], [2, "=A3*2"], [3, 6]])).message


def test_a_mesh_is_kept_as_it_is(read):
    reading, columns = read(b"<VTKFile/>", "part.vtu")
    assert (reading.format, bytes(columns["content"]), bytes(columns["filename"])) == (
        "mesh",
        b"<VTKFile/>",
        b"part.vtu",
    )
