"""Whatever the bytes, a reader returns a whole table or says what is wrong."""

import os

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from beachmark_service.readers import Unreadable
from tests.readers.samples import SIGNALS, npy, outb, rpc3, xlsx

seeded = settings(derandomize=True, deadline=None, max_examples=int(os.environ.get("BEACHMARK_FUZZ_EXAMPLES", 100)))
BINARY = {
    **{f"{layout}.outb": outb(layout) for layout in (1, 2, 3, 4)},
    "a.rsp": rpc3(),
    "a.npy": npy(SIGNALS),
    "a.xlsx": xlsx(Data=[["a", "b"], *SIGNALS.tolist()]),
}
PIECES = [*',;\t |"#-.\n\n\n\r\0µ', "1", "2.5", "1,234", "1D3", "1e999", "nan", "load", "(s)", "Total", "sep=;\n"]
PIECES += ["2024-01-31 10:00:00", "01/02/2024", "10:00", "9" * 19, "1,2\n3,4\n", "a,b\n"]
OPTIONS = st.fixed_dictionaries(
    {},
    optional={
        "header_line": st.integers(0, 2),
        "first_line": st.integers(3, 4),
        "last_line": st.integers(4, 6),
        "decimal": st.sampled_from(["point", "comma"]),
        "delimiter": st.sampled_from(["comma", "whitespace", "none"]),
        "encoding": st.sampled_from(["utf-16", "ascii", "hex", "idna", "nothing"]),
        "gaps": st.sampled_from(["drop", "interpolate"]),
    },
)


def outcome(read, content, filename, **options):
    try:
        reading, columns = read(content, filename, **options)
    except Unreadable as fault:
        return fault.message.endswith((".", "?"))
    reading.model_dump_json()
    return {len(cells) for cells in columns.values()} == {reading.rows} and len(columns) == len(reading.columns)


@pytest.mark.parametrize("filename", BINARY)
def test_a_binary_file_cut_off_anywhere_is_refused(refusal, filename):
    content = BINARY[filename]
    for length in {*range(0, len(content), max(len(content) // 150, 1)), len(content) - 1}:
        assert refusal(content[:length], filename).message


@pytest.mark.parametrize("filename", BINARY)
@seeded
@given(st.data())
def test_a_damaged_binary_file_never_crashes_its_reader(read, filename, data):
    content = bytearray(BINARY[filename])
    places = st.sampled_from([index for index in range(len(content)) if index < 60 or content[index]])
    for index, patch in data.draw(
        st.lists(st.tuples(places, st.binary(min_size=1, max_size=4)), min_size=1, max_size=4)
    ):
        content[index : index + len(patch)] = patch
    assert outcome(read, bytes(content), filename)


@seeded
@given(
    st.sampled_from(["NUM_HEADER_BLOCKS", "NUM_PARAMS", "CHANNELS", "FRAMES", "PTS_PER_GROUP", "SAMPLES", "DELTA_T"]),
    st.integers() | st.floats(),
)
def test_any_number_in_an_rpc3_header_is_met(read, key, value):
    assert outcome(read, rpc3(**{key: value}), "a.rsp")


@settings(seeded, max_examples=5 * seeded.max_examples)
@given(st.lists(st.sampled_from(PIECES), max_size=30), st.sampled_from(["a.csv", "a.out"]), st.just({}) | OPTIONS)
def test_any_text_is_read_or_refused(read, pieces, filename, options):
    assert outcome(read, "".join(pieces), filename, **options)


@settings(seeded, max_examples=3 * seeded.max_examples)
@given(
    st.lists(st.lists(st.integers(-(10**7), 10**7), min_size=3, max_size=3), min_size=1, max_size=6),
    st.integers(1, 3),
    st.sampled_from(["{:.0f}", "{:.2f}", "{:.3f}", "{:.4e}"]),
    st.sampled_from([(",", "."), (";", "."), (";", ","), ("\t", "."), ("\t", ","), (" ", "."), (" ", ",")]),
    st.sampled_from(["", "names", "title"]),
)
def test_a_table_is_read_right_or_called_ambiguous(read, rows, width, spelling, signs, top):
    delimiter, mark = signs
    cells = [[spelling.format(value / 1000) for value in row[:width]] for row in rows]
    lines = ["Test run"] * (top == "title") + [delimiter.join(["left", "right", "top"][:width])] * bool(top)
    content = "\n".join(lines + [delimiter.join(row).replace(".", mark) for row in cells])
    try:
        found = list(read(content)[1].values())
    except Unreadable as fault:
        found = list(read(content, decimal="comma" if mark == "," else "point")[1].values())
        assert fault.option == "decimal"  # noqa: PT017
    assert found == np.array(cells, dtype=float).T.tolist()
