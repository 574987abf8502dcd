"""Points in brackets, as Python, NumPy, OpenCV, MATLAB, Julia and Mathematica print them."""

import contextlib
import json
import re
from typing import Any

from scatres.errors import InputError
from scatres.files.read.outlines.listing import Listing
from scatres.files.read.outlines.nested import list_nested
from scatres.files.read.outlines.remarks import MARK_IT, holds_coordinates

# The start of a file tells whether it is an array, or WKT.
SNIFFED = 20_000
_OPEN, _CLOSE, _INSIDE = r"[(\[{]", r"[)\]}]", r"[^()\[\]{}]"
_NUMBER = r"[-+]?\.?[0-9][-+0-9.eE]*"
_TWO = rf"\s*{_NUMBER}(?:\s*,\s*|\s+){_NUMBER}"
# Brackets in brackets, several on a line, or a pair that holds several rows or a whole coordinate.
ARRAY = re.compile(
    rf"{_OPEN}\s*{_OPEN}{_TWO}|{_OPEN}{_TWO}{_INSIDE}*{_CLOSE}[^\n\w()\[\]{{}}]*{_OPEN}{_TWO}"
    rf"|\[{_TWO}[^;\n()\[\]{{}}]*[;\n]{_TWO}|\b[xyXY]s?\s*=\s*[\w.]*{_OPEN}+{_TWO}[\s,]+{_NUMBER}"
)
COMMENT = re.compile(r"(?:#|//|^[ \t]*%).*", re.MULTILINE)
# What NumPy prints around a number, and after an array.
SCALAR = re.compile(r"\b(?:np|numpy)\.(?:float|u?int)[0-9]*\(([^()]*)\)")
DETAILS = re.compile(r",\s*(?:dtype=[\w.]+|shape=\([0-9, ]*\))")
TOKEN = re.compile(rf"{_OPEN}(?P<leaf>{_INSIDE}*){_CLOSE}|(?P<open>{_OPEN})|(?P<close>{_CLOSE})|{_INSIDE}+")
LOOSE_NUMBER = re.compile(r"(?<![\w.])\.?[0-9]|\.\.\.|…")
NUMBERS_ONLY = re.compile(rf"\W*{_NUMBER}(?:[\s,;]+{_NUMBER})+\W*")
# Brackets in a title, such as (mm) or (12%), are told from those of a point, even of a damaged one.
POINT_LIKE = re.compile(
    rf"^\s*{_NUMBER}\s*(?:[,;\s]|$)|[,;]\s*{_NUMBER}\s*$|^\s*(?:nan|inf)\b", re.IGNORECASE
)
NAME = re.compile(r"\b([xyz])s?\s*=\s*[\w.]*$", re.IGNORECASE)


def _bare(text: str) -> str:
    """The text without comments and type names, with every line in its place."""
    if any(mark in text for mark in "#/%"):
        text = COMMENT.sub("", text)
    if "p" not in text:  # every type name has one, and a long file is not searched for them in vain
        return text
    text = SCALAR.sub(r"\1", text)
    return DETAILS.sub(lambda match: "\n" * match[0].count("\n"), text)


def is_array(text: str) -> bool:
    return bool(ARRAY.search(_bare(text[:SNIFFED])))


def _fault(text: str, position: int, message: str) -> InputError:
    number = text.count("\n", 0, position)
    line = text.split("\n")[number].strip()
    return InputError(f"line {number + 1} ({line[:60]!r}) {message}")


def _no_number(text: str, position: int, word: str) -> InputError:
    if word in ("...", "…"):
        return _fault(
            text,
            position,
            "has ... where points were left out in printing; save the array with numpy.savetxt",
        )
    return _fault(text, position, f"has {word[:30]!r}, which is no plain number of a point; correct it")


def _leaf(text: str, token: re.Match[str]) -> list[Any]:
    """The numbers in the innermost brackets: one row, or the rows of a MATLAB matrix."""
    content = token["leaf"].replace(",", " ")
    try:
        if ";" not in content and "\n" not in content:
            return list(map(float, content.split()))
        rows = [list(map(float, row.split())) for row in re.split(r"[;\n]", content) if row.strip()]
    except ValueError as error:
        word = str(error).partition(": ")[2].strip("'\"")
        raise _no_number(text, token.start() + max(0, token[0].find(word)), word) from None
    # NumPy wraps a long row, and a formatter may give each number a line.
    is_matrix = len(rows) > 1 and len(rows[0]) > 1 and (";" in content or len(rows[0]) <= 3)
    return rows if is_matrix else [number for row in rows for number in row]


def list_array(text: str) -> Listing:
    """The points of one or several printed arrays."""
    text = _bare(text)
    with contextlib.suppress(json.JSONDecodeError):  # much quicker, where it applies
        return list_nested(json.loads(text))
    stack: list[list[Any]] = [[]]
    names, outside, name = list[str | None](), [], None
    for token in TOKEN.finditer(text):
        kind = token.lastgroup
        if kind is None or (kind == "leaf" and len(stack) == 1 and not POINT_LIKE.search(token["leaf"])):
            if len(stack) == 1:
                outside.append(token)
                name = (match := NAME.search(token[0])) and match[1].lower()
            elif loose := LOOSE_NUMBER.search(token[0]):
                word = re.split(r"[\s,]", token[0][loose.start() :])[0]
                raise _no_number(text, token.start() + loose.start(), word)
        elif kind == "open":
            stack.append([])
        elif kind == "close" and len(stack) == 1:
            raise _fault(text, token.start(), "closes a bracket that was not opened; correct it")
        else:
            item = _leaf(text, token) if kind == "leaf" else stack.pop()
            stack[-1].append(item)
            names += [name] * (len(stack) == 1)
    if len(stack) > 1:
        raise InputError("ends before its brackets are closed, so it may be cut off; save it again")
    named = dict(zip(names, stack[0], strict=True))
    listing = list_nested(named if {"x", "y"} <= named.keys() and len(named) == len(names) else stack[0])
    for token in outside:
        start = token.start()
        for line in token[0].split("\n"):
            if holds_coordinates(line, listing.points) or NUMBERS_ONLY.fullmatch(line):
                raise _fault(
                    text, start, f"seems to hold coordinates, but not like the others; correct it, {MARK_IT}"
                )
            start += len(line) + 1
    return listing
