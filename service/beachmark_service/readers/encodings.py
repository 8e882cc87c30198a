"""Which encoding a text file has."""

import codecs
import re
from pathlib import Path

from beachmark_service.readers.table import Findings, Unreadable

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_BLOCK = 1 << 20
_CONTROL = re.compile(rb"[\x01-\x08\x0e-\x19\x1c-\x1f]")
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]|[\xc2\xc3][\x80-\xbf]")


def find_encoding(path: Path, given: str | None, findings: Findings) -> str:
    if given:
        try:
            b"\n".decode(given, "ignore")
        except (LookupError, ValueError):
            raise Unreadable(f"{given!r} is not an encoding. Try utf-8, utf-16 or cp1252.", "encoding") from None
        return given
    with path.open("rb") as file:
        head = file.read(4096)
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > 0.7 * len(high_bytes) and head.count(0) < 0.6 * len(head):
            return encoding
    if _CONTROL.search(head):
        formats = "text (CSV, TSV), xlsx, npy, OpenFAST .out and .outb, RPC III, and meshes"
        raise Unreadable(f"The file is neither text nor in a known format. The formats are {formats}.", "format")
    return "utf-8" if _is_utf8(path) else _code_page(path, findings)


def _is_utf8(path: Path) -> bool:
    decoder = codecs.getincrementaldecoder("utf-8")()
    with path.open("rb") as file:
        try:
            while block := file.read(_BLOCK):
                decoder.decode(block)
            decoder.decode(b"", final=True)
        except UnicodeDecodeError:
            return False
    return True


def _code_page(path: Path, findings: Findings) -> str:
    """Lone accents and signs, as in µm and °C, are taken as Western. No number depends on that choice."""
    lines = 1
    with path.open("rb") as file:
        while block := file.read(_BLOCK):
            if match := _NOT_WESTERN.search(block):
                line = lines + block.count(b"\n", 0, match.start())
                raise Unreadable(
                    f"The file is neither UTF-8 nor, by line {line}, Western European. Save it as UTF-8, or set "
                    "`encoding` to its code page, such as cp1251, gbk or shift_jis.",
                    "encoding",
                )
            lines += block.count(b"\n")
    message = "The file is not UTF-8 and was read as Windows-1252. If names or units look wrong, set `encoding`."
    findings.warn("assumed_encoding", message, "encoding")
    return "cp1252"
