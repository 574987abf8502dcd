"""Bytes to text, however the file was saved."""

import codecs
import re
from pathlib import Path

from scatres.errors import InputError

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Word processors and web pages put these in place of a minus and a space; DOS ends a file with 0x1A.
PLAIN = str.maketrans({"\u2212": "-", "\u00a0": " ", "\u202f": " ", "\ufeff": "", "\u200b": "", "\x1a": ""})
CONTROL = [chr(code) for code in (*range(0x09), *range(0x0E, 0x1A))]
# What a download or a checkout may leave under a file's name, by how it begins.
STAND_INS = (
    (rb"version \S+git-lfs", "is a Git LFS pointer, and not the file itself; fetch it with git lfs pull"),
    (rb"(?i)\s*<(!doctype html|html)", "is a web page, and not the file itself; download the raw file"),
    (
        rb"PK\x03\x04|\x1f\x8b\x08",
        "is an archive, and not a text file; unpack it, or save a spreadsheet as CSV",
    ),
)


def refuse_stand_in(start: bytes) -> None:
    for pattern, message in STAND_INS:
        if re.match(pattern, start):
            raise InputError(message)


def _decode(data: bytes) -> str:
    for mark, encoding in MARKS:
        if data.startswith(mark):
            return data.decode(encoding)
    # UTF-16 without a mark: digits have a zero byte, always on the same side.
    even, odd = data[::2].count(0), data[1::2].count(0)
    if max(even, odd) > len(data) / 4:
        return data.decode("utf-16-be" if even > odd else "utf-16-le")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        # Code pages agree on digits and punctuation, so the wrong one can garble only titles and comments.
        return data.decode("cp1252", errors="replace")


def read_bytes(path: Path) -> bytes:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}); check the path") from None
    refuse_stand_in(data)
    return data


def read_text(path: Path) -> str:
    return decoded(read_bytes(path))


def decoded(data: bytes) -> str:
    """The text, with \\n for every line end."""
    try:
        text = _decode(data)
    except UnicodeDecodeError as error:
        raise InputError(f"is cut off or damaged at byte {error.start}; save it again as UTF-8") from None
    if any(character in text for character in CONTROL):
        raise InputError("is not a text file; export it as plain text or CSV")
    while "\r\n" in text:  # each transfer in text mode may have added a \r
        text = text.replace("\r\n", "\n")
    return text.replace("\r", "\n").translate(PLAIN)
