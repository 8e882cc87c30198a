"""CSV, TSV and columns between spaces, of which OpenFAST's .out is one case."""

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, islice, repeat
from pathlib import Path
from typing import TextIO

import numpy as np

from beachmark.schemas.datasets import Delimiter, ReadOptions
from beachmark_service.readers.encodings import find_encoding
from beachmark_service.readers.grid import Grid
from beachmark_service.readers.layout import COMMENT, SAMPLE_ROWS, Row, find_layout, kind_of
from beachmark_service.readers.table import Findings, Table, Unreadable

# In order of preference: a comma beside tabs or semicolons is a decimal comma.
_SEPARATORS: dict[Delimiter, str] = {"tab": "\t", "semicolon": ";", "pipe": "|", "comma": ",", "whitespace": " "}
_BLOCK_CHARACTERS = 1 << 20
_LONGEST_LINE = 1 << 20
_DECLARED = re.compile(r'"?sep=(.)"?\n', re.IGNORECASE)
_ONE_OR_TWO_NUMBERS = re.compile(r"\s*[-+]?\d+(,\d+([eEdD][-+]?\d+)?)?\s*")
_SPACED_CELL = re.compile(r'"([^"]*)"|([^ \t\n]+)')


def read_text(path: Path, options: ReadOptions, findings: Findings) -> Table:
    encoding = findings.options["encoding"] = find_encoding(path, options.encoding, findings)
    try:
        with path.open(encoding=encoding) as file:
            return _read(_blocks(file, options.last_line), options, findings)
    except UnicodeError:
        message = f"The file is not valid {encoding}. It is cut off or has another encoding; if so, set `encoding`."
        raise Unreadable(message, "encoding") from None


def read_openfast_text(path: Path, options: ReadOptions, findings: Findings) -> Table:
    """OpenFAST ends every line, so a last line without an end is one that a run did not finish."""
    table = read_text(path, options, findings)
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - _LONGEST_LINE, 0))
        *earlier, last = file.read().replace(b"\0", b"").splitlines(keepends=True)
    if earlier and not options.last_line and last == last.rstrip() and len(last) < len(earlier[-1].rstrip()):
        message = f"The file is cut off in {table.place(table.rows - 1)}. Set `last_line` to the line before."
        raise Unreadable(message, "last_line")
    findings.warnings[:] = [warning for warning in findings.warnings if warning.code != "skipped_lines"]
    return table


def _blocks(file: TextIO, last_line: int | None) -> Iterator[list[str]]:
    """Lines without their ends. A block does not stop inside a quoted cell, unless that never ends."""
    left = last_line or 2**63
    while left > 0 and (text := file.read(_BLOCK_CHARACTERS)):
        text += (rest := file.readline(_LONGEST_LINE))
        if len(rest) == _LONGEST_LINE:
            raise Unreadable("A line has over a million characters. Put each sample on a line of its own.")
        quotes = text.count('"')
        for _ in range(100):
            if quotes % 2:
                text += (rest := file.readline(_LONGEST_LINE))
                quotes += rest.count('"')
        lines = text.replace("\ufeff", "").removesuffix("\x1a").removesuffix("\n").split("\n")[:left]
        left -= len(lines)
        yield lines


def _read(blocks: Iterator[list[str]], options: ReadOptions, findings: Findings) -> Table:
    start = options.first_line or options.header_line or 0
    head: list[str] = []
    for block in blocks:
        head += block
        if len(head) >= start + 50:
            break
    delimiter = findings.options["delimiter"] = _find_delimiter(head, start, options)
    sample = list(islice(_rows(head, 1, delimiter), start + SAMPLE_ROWS))
    layout = find_layout(sample, options, delimiter == "whitespace", findings)
    grid = Grid(layout, options, delimiter != "semicolon", findings)
    line = layout.first_line
    for block in chain([head[line - 1 :]], blocks):
        if columns := _plain_columns(block, delimiter, grid.width):
            grid.add_columns(columns, np.arange(line, line + len(block)))
        else:
            grid.add_rows(_rows(block, line, delimiter))
        line += len(block)
    return grid.table()


def _plain_columns(lines: list[str], delimiter: Delimiter, width: int) -> list[list[str]] | None:
    """Most blocks of a long record are nothing but full rows of figures, and need no work row by row."""
    text = "\n".join(lines)
    if not text.isascii() or any(sign in text for sign in ('"', "#", "%", "!", "//", "`", *"oOuUsS")):
        return None  # quotes, comments, or a word for a total
    if delimiter == "whitespace":
        cells, widths = text.split(), set(map(len, map(str.split, lines)))
    elif delimiter == "none":
        cells, widths = lines, {1}
    else:
        separator = _SEPARATORS[delimiter]
        cells = text.replace("\n", separator).split(separator)
        widths = {count + 1 for count in set(map(str.count, lines, repeat(separator)))}
    columns = [cells[index::width] for index in range(width)]
    return columns if lines and widths == {width} and all(map(str.strip, columns[0])) else None


def _rows(lines: Sequence[str], first_line: int, delimiter: Delimiter) -> Iterator[Row]:
    numbered = enumerate(lines, first_line)
    for number, line in numbered:
        if delimiter == "none":
            yield Row(number, [line.strip().removeprefix('"').removesuffix('"')])
        elif delimiter == "whitespace":
            yield Row(number, [quoted or bare for quoted, bare in _SPACED_CELL.findall(line)])
        elif '"' not in line or COMMENT.match(line):
            yield Row(number, line.split(_SEPARATORS[delimiter]))
        else:
            # The reader takes further lines only while a quoted cell is open.
            source = chain([line], (later for _, later in numbered), ["\0open"])
            pieces = (f"{piece}\n" for piece in source)
            try:
                cells = next(csv.reader(pieces, delimiter=_SEPARATORS[delimiter], skipinitialspace=True))
            except csv.Error:
                cells = ["\0open"]
            if "\0open" in cells[-1]:
                raise Unreadable(f"A quotation mark on line {number} is never closed. Is the file cut off?")
            yield Row(number, cells)


def _find_delimiter(head: list[str], start: int, options: ReadOptions) -> Delimiter:
    declared = _DECLARED.fullmatch(head[0] + "\n") if head else None
    if declared:
        head[0] = ""
    for name, separator in _SEPARATORS.items():
        if options.delimiter is None and declared and declared[1] == separator:
            return name
    if options.delimiter:
        return options.delimiter
    lines = [line for line in head[max(start - 1, 0) : start + SAMPLE_ROWS] if line.strip() and not COMMENT.match(line)]
    late = lines[len(lines) // 2 :][-40:] if len(lines) > 20 else lines[1:] or lines
    scores = {name: _score(late, name) for name in _SEPARATORS}
    # A timestamp splits well at its space and a number at its decimal comma, so the rarer signs go first.
    for name in ("tab", "semicolon", "pipe"):
        if scores[name] > 0.3 * max(scores.values()):
            return name
    if scores["comma"] and scores["comma"] >= scores["whitespace"]:
        return "none" if _is_one_column(lines, options) else "comma"
    if late and all(kind_of(line) == "timestamp" for line in late):
        return "none"
    alone = sum(kind_of(line) in ("number", "timestamp") for line in late)
    return "whitespace" if scores["whitespace"] > 0.5 * alone else "none"


def _score(lines: list[str], delimiter: Delimiter) -> float:
    """The rows of the usual width, each weighted by its share of cells that hold a value."""
    scores: dict[int, float] = {}
    for line in lines:
        try:
            cells = next(_rows([line], 1, delimiter)).cells
        except Unreadable:
            continue
        if len(cells) > 1:
            kinds = Counter(map(kind_of, cells[:50]))
            values = kinds["number"] + kinds["timestamp"]
            scores[len(cells)] = scores.get(len(cells), 0.0) + values / max(values + kinds["text"], 1) + 0.01
    return max(scores.values(), default=0.0)


def _is_one_column(lines: list[str], options: ReadOptions) -> bool:
    """`12,5` on every line is one number or two. The heading or the `decimal` option tells which."""
    first = next((index for index, line in enumerate(lines) if _ONE_OR_TWO_NUMBERS.fullmatch(line)), None)
    if first is None or sum(not _ONE_OR_TWO_NUMBERS.fullmatch(line) for line in lines[first:]) > len(lines) // 10:
        return False
    if options.decimal:
        return options.decimal == "comma"
    if first:
        return "," not in lines[first - 1]
    example = next((line.strip() for line in lines if "," in line), "")
    message = f"Lines such as {example!r} could be two columns or one number with a decimal comma."
    raise Unreadable(f"{message} Set `decimal` to comma for one column, or to point for two.", "decimal")
