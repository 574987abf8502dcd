"""Lines of text to rows of cells: delimiters, comments and the spellings of numbers."""

import csv
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, islice

import numpy as np

from scatres.errors import InputError
from scatres.problem.array_types import Indices, Real

# In order of preference, where they fit equally well. A space stands for any run of white space.
DELIMITERS = (";", "\t", ",", "|", " ")
# Enough lines to outvote any title block.
SNIFFED = 500
NUMBER = re.compile(r"[-+\u2013]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([ed][-+]?[0-9]+)?", re.IGNORECASE)
GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")
HUNDREDS = re.compile(r"[-+]?[1-9][0-9]{2}")
# A spreadsheet's error values begin with # too, and are no comments.
COMMENT = re.compile(r"#(?!N/A|NV\b|[A-Z/0]+[!?])|^\s*[%!]|\s!|//")
# East Asian keyboards type digits and punctuation in forms of their own.
FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
SPELLING = str.maketrans({",": ".", "d": "e", "D": "e", "\u2013": "-"})
BRACKETED = re.compile(r"\s*[(\[{]([^()\[\]{}]*)[)\]}][,;]?\s*")
ZEROS = str.maketrans("123456789", "000000000")


@dataclass(frozen=True)
class Row:
    """A line of a file. `text` is the line without its comment."""

    line: int
    text: str
    comment: str
    delimiter: str

    @cached_property
    def cells(self) -> list[str]:
        return split(self.text, self.delimiter)

    @cached_property
    def numeric(self) -> tuple[int, ...]:
        """The columns that hold numbers."""
        return tuple(i for i, cell in enumerate(self.cells) if NUMBER.fullmatch(cell))

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    def error(self, message: str) -> InputError:
        shown = self.text or self.comment.strip()
        return InputError(f"line {self.line} ({shown.strip()[:60]!r}) {message}")


def split(text: str, delimiter: str) -> list[str]:
    """The cells of a line, without quotes, padding and trailing empty cells."""
    if delimiter == " ":
        text = " ".join(text.split())
    try:
        cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        cells = [text]
    cells = [cell.strip().strip("'") for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def holds_several_numbers(cell: str) -> bool:
    """Whether a cell is numbers with another delimiter, or nothing but a sign, between them."""
    parts = re.split(r"[\s,;|]+|(?<=[0-9])(?=-[0-9]*\.)", cell)
    return not NUMBER.fullmatch(cell) and all(map(NUMBER.fullmatch, parts))


def _fit(texts: Sequence[str], delimiter: str) -> tuple[int, int]:
    """How many lines the delimiter splits into two or more numbers, and how little else it leaves in them."""
    rows = [row for text in texts if len((row := Row(0, text, "", delimiter)).numeric) >= 2]
    rows = [row for row in rows if not any(map(holds_several_numbers, row.cells))]
    return len(rows), -sum(len(row.numeric) < sum(map(bool, row.cells)) for row in rows)


def _parts(line: str) -> tuple[str, str]:
    """The content of a line, without the brackets around it, and its comment."""
    mark = COMMENT.search(line)
    content, comment = (line[: mark.start()], line[mark.end() :]) if mark else (line, "")
    bracketed = BRACKETED.fullmatch(content)
    return bracketed[1] if bracketed else content if content.strip() else "", comment


def _delimiter(lines: Sequence[str]) -> str:
    sniffed = list(islice((content for content, _ in map(_parts, lines) if content), SNIFFED))
    fits = {delimiter: _fit(sniffed, delimiter) for delimiter in DELIMITERS}
    # A title with numbers in it must not decide, so the delimiters that split most lines are all candidates.
    most = max(count for count, _ in fits.values())
    candidates = [delimiter for delimiter, (count, _) in fits.items() if 2 * count > most] or [","]
    return max(candidates, key=lambda d: (sum(fits[d]), fits[d][0]))


def _spans(line: str, cells: Sequence[str]) -> list[slice]:
    """Where each cell stands in its line."""
    spans, end = [], 0
    for cell in cells:
        written = cell if cell in line[end:] else cell.replace('"', '""')
        start = line.find(written, end)
        start, end = (end, end) if start < 0 else (start, start + len(written))
        spans.append(slice(start, end))
    return spans


class Rows:
    """The lines of a table, by their index from 0.

    Lines that differ only in their digits have the same cells in the same places. So only one line of each
    such form is taken apart: `forms[form_of[i]]` stands for line i. That makes long files quick to read.
    """

    def __init__(self, text: str) -> None:
        self.lines = text.split("\n")
        self.delimiter = _delimiter(self.lines)
        known: dict[str, int] = {}
        self.form_of = np.array([known.setdefault(f, len(known)) for f in text.translate(ZEROS).split("\n")])
        self.forms = [self[i] for i in np.unique(self.form_of, return_index=True)[1].tolist()]
        self._spans = [_spans(self.lines[form.line - 1], form.cells) for form in self.forms]

    def __getitem__(self, index: int) -> Row:
        return Row(int(index) + 1, *_parts(self.lines[index]), self.delimiter)

    def where(self, test: Callable[[Row], object]) -> Indices:
        """The lines that pass a test which does not depend on their digits."""
        return np.flatnonzero(np.array([bool(test(form)) for form in self.forms])[self.form_of])

    def column(self, lines: Indices, column: int) -> list[str]:
        spans = [own[column] if column < len(own) else slice(0) for own in self._spans]
        places = zip(lines.tolist(), self.form_of[lines].tolist(), strict=True)
        return [self.lines[line][spans[form]] for line, form in places]


def as_floats(cells: Sequence[str]) -> Real:
    return np.array("\n".join(cells).translate(SPELLING).split(), float)


def check_marks(rows: Rows, lines: Indices, columns: Sequence[Sequence[str]]) -> None:
    """Refuse numbers whose commas or points may separate thousands. `columns` are cells of `lines`."""
    cells = list(chain.from_iterable(zip(*columns, strict=True)))
    if rows.delimiter != ";" and "," not in "".join(cells):
        return
    commas, points = ([i for i, cell in enumerate(cells) if mark in cell] for mark in ",.")

    def fault(i: int, cause: str) -> InputError:
        return rows[lines[i // len(columns)]].error(f"has {cells[i]}, {cause}")

    if commas and points:
        raise fault(
            min(commas, points, key=len)[0],
            "but the file has both commas and points in its numbers; "
            "use one decimal mark and no thousands separators",
        )
    marked = commas or points
    if marked and all(GROUPED.fullmatch(cells[i]) for i in marked):
        # Semicolons go with decimal commas, and other delimiters with decimal points.
        unusual = bool(commas) != (rows.delimiter == ";")
        hundreds = any(map(HUNDREDS.fullmatch, cells))
        if (commas and unusual) or (hundreds and (commas or unusual)):
            raise fault(
                marked[0],
                "which may have a decimal mark or a thousands separator; "
                "remove the separators, or write one more decimal",
            )
