"""A result's summary as text and as HTML."""

import textwrap
from collections.abc import Iterator
from html import escape

from beachmark._summary import Block, blocks
from beachmark.frames import alerts
from beachmark.schemas.request import Result, ResultWarning

_WIDTH = 100
# Colours are translucent or inherited, so that they suit a light and a dark notebook.
_ALERT = "margin:.4em 0;padding:.4em .7em;border-left:4px solid #d97706;background:rgba(217,119,6,.15)"
_CELL = "text-align:left;padding:.15em 1em .15em 0"


def as_text(result: Result) -> str:
    paragraphs = [
        "\n".join([_title(result), *alerts(result.model_dump())]),
        *("\n".join(_lines(block)) for block in blocks(result)),
        *(textwrap.fill(_warning(warning), _WIDTH, subsequent_indent="  ") for warning in result.warnings),
    ]
    return "\n\n".join(paragraphs)


def as_html(result: Result) -> str:
    doubts = [f"<b>{escape(alert)}</b>" for alert in alerts(result.model_dump())] + [
        escape(_warning(w)) for w in result.warnings
    ]
    box = f'<div role="alert" style="{_ALERT}">{"<br>".join(doubts)}</div>' if doubts else ""
    return f"<div><b>{escape(_title(result))}</b>{box}{''.join(map(_html_table, blocks(result)))}</div>"


def _title(result: Result) -> str:
    return f"{result.kind} (Beachmark {result.version}{'' if result.seed is None else f', seed {result.seed}'})"


def _warning(warning: ResultWarning) -> str:
    return f"Warning [{warning.code}]{f' {warning.field}' if warning.field else ''}: {warning.message}"


def _lines(block: Block) -> Iterator[str]:
    rows = [block.headings, *block.rows] if block.headings else block.rows
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  ".join(text.ljust(width) for text, width in zip(row, widths, strict=True)).rstrip() for row in rows]
    if block.title:
        yield block.title
    yield from (f"  {line}" if block.title else line for line in [*lines, block.note] if line)


def _html_table(block: Block) -> str:
    def row(tag: str, texts: list[str]) -> str:
        cells = (f'<{tag} style="{_CELL}">{escape(text)}</{tag}>' for text in texts)
        return f"<tr>{''.join(cells)}</tr>"

    title = f'<p style="margin:.8em 0 .2em"><b>{escape(block.title)}</b></p>' if block.title else ""
    head = f"<thead>{row('th', block.headings)}</thead>" if block.headings else ""
    body = "".join(row("td", texts) for texts in block.rows)
    note = f"<small>{escape(block.note)}</small>" if block.note else ""
    return f'{title}<table style="margin-left:0">{head}<tbody>{body}</tbody></table>{note}'
