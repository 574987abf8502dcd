"""Text tables of a material, such as CSV: blocks of rows, each under a heading that names its columns."""

import csv
import re
import unicodedata
from dataclasses import dataclass, field

import numpy as np

from scatres.errors import InputError
from scatres.files.read.messages import counted, listed
from scatres.files.read.optical.curves import LOSSES, Curve, K, N, table_of
from scatres.files.read.optical.headings import AXES, WAVELENGTH, Column, columns_told, is_unit
from scatres.problem.materials.formulas import Real
from scatres.problem.materials.table import Table

EXAMPLE = 'such as "wavelength (nm), n, k" or "energy (eV), eps1, eps2"'
# What may part the cells, in the order of choice. Beside any other, a comma is a decimal one.
MARKS = "\t;|,"
_NUMBER = re.compile(r"[-+]?(\d+([.,]\d+|\.)?|[.,]\d+)([eEdD][-+]?\d+)?")
# A spreadsheet's #DIV/0! or #N/A is a spoilt cell, and starts no comment.
_COMMENT = re.compile(r"^\s*(%|!|//)|#(?![A-Z/0]+[!?]?([,;\t]|$))")


def _split(line: str, mark: str) -> list[str]:
    return [cell.strip(" ,") for cell in next(csv.reader([line], delimiter=mark, skipinitialspace=True))]


def _numeric(cells: list[str]) -> list[bool]:
    return [bool(_NUMBER.fullmatch(cell)) for cell in cells]


def _cells(line: str) -> list[str]:
    """Those of a row that are not empty, parted in the way that gives the most numbers."""
    ways = [list(filter(None, _split(line, mark))) for mark in MARKS if mark in line]
    return max([*ways, line.split()], key=lambda cells: (sum(_numeric(cells)), all(_numeric(cells))))


def _is_row(cells: list[str], among_rows: bool) -> bool:
    """Whether it is more like a row, perhaps a spoilt one, than like a title."""
    numeric = _numeric(cells)
    if numeric[:2] == [True, True] or (among_rows and re.match(r"[-+.]?\d", cells[0])):
        return True
    fractions = any(number and not cell.isdigit() for number, cell in zip(numeric, cells, strict=True))
    return fractions and 2 * sum(numeric) >= len(cells) and not re.search("[:=]", "".join(cells))


def _names(line: str, count: int) -> list[str]:
    """The cells of a line of text, parted in a way that gives `count` of them if there is one."""
    line = re.sub(r"^\s*(#|%|!|//)+ *", "", line)
    ways = []
    for cells in (_split(line, mark) for mark in MARKS if mark in line):
        ways.append(list(filter(None, cells)))
        if not any(cells[count:]):  # some may be empty
            ways.append(cells[:count])
    # Between spaces, a unit stays with the name before it.
    ways = ways or [re.split(gap, line.strip()) for gap in (r"\s{2,}", r"(?<!\bin)\s+(?![\s(\[]|in\b)")]
    return next((cells for cells in ways if len(cells) == count), max(ways, key=len))


@dataclass
class Block:
    """Rows by their line numbers, and the lines of text above them."""

    above: list[str]
    rows: dict[int, list[str]] = field(default_factory=dict)

    @property
    def width(self) -> int:
        return max(map(len, self.rows.values()))

    def _unclear(self, line: str) -> InputError:
        lacks = f"{line.strip()[:60]!r} does not name" if line else "nothing names"
        return InputError(f"{lacks} its {counted(self.width, 'column')}; put a heading above them, {EXAMPLE}")

    def _unnamed(self) -> list[Column]:
        """Wavelength, n and k, unless the text above gives cause for doubt."""
        told, usual = columns_told(" ".join(self.above)), [N, K][: self.width - 1]
        units = {column.unit for column in told if column.unit}
        quantities = list(dict.fromkeys(column.quantity for column in told if column.quantity != WAVELENGTH))
        last = self.above[-1] if self.above else ""
        silent = not told and len(_names(last, self.width)) != self.width
        if self.width not in (2, 3) or len(units) > 1 or not (silent or quantities == usual):
            raise self._unclear(last)
        return [Column(WAVELENGTH, WAVELENGTH, *units), *(Column(name, name) for name in usual)]

    def _columns(self) -> list[Column]:
        """By the nearest line above that names an axis, and any line of units under it."""
        units, width = list[str](), self.width
        for line in reversed(self.above):
            names = _names(line, width)
            if all(map(is_unit, names)):
                units = units or names
                continue
            columns = [Column.named(*pair) for pair in zip(names, units + [""] * len(names), strict=False)]
            axes = [column.quantity in AXES for column in columns]
            if len(columns) == width and any(axes):
                return columns
            if len(columns) > width and axes[0] and columns[1].quantity:
                raise InputError(
                    f"names a column {names[width]}, but has no values in it; fill it, or remove its name"
                )
            # Under a heading, a line with a word for each column may well scale them.
            if len(columns) == width and not _COMMENT.match(line) and not columns_told(line):
                raise self._unclear(line)
        return self._unnamed()

    def _numbers(self, used: list[int]) -> Real:
        """The columns that are `used`. Empty cells are gone, so a row that lacks any number is refused."""
        most = max(sum(_numeric(row)) for row in self.rows.values())
        for number, row in self.rows.items():
            if not all(_numeric([row[i] for i in used if i < len(row)])):
                raise InputError(
                    f"line {number} is not all numbers: {', '.join(row)[:60]!r}; correct or remove it"
                )
            if (count := sum(_numeric(row))) < most or len(row) <= max(used):
                raise InputError(f"line {number} has {counted(count, 'number')}, and others have more")
        text = " ".join(row[i] for row in self.rows.values() for i in used).lower()
        if "." in text and (comma := re.search(r"\S*,\S*", text)):
            raise InputError(f"has both points and commas in numbers, as in {comma[0]}; use only points")
        return np.array(text.replace(",", ".").replace("d", "e").split(), float).reshape(-1, len(used)).T

    def curves(self) -> list[Curve]:
        """Each quantity goes with the axis on its left, or else with the first."""
        columns = self._columns()
        used = [i for i, column in enumerate(columns) if column.quantity]
        found = {columns[i].quantity for i in used} - {*AXES}
        numeric = {i for row in self.rows.values() for i, number in enumerate(_numeric(row)) if number}
        # pandas puts the numbers of its rows first, with no name.
        others = [columns[i].name for i in sorted(numeric - {*used}) if i or columns[i].name]
        unknown = [repr(name) if name else "a column with no name" for name in others]
        # Beside a real part alone, a column of numbers may well be its loss.
        if not found or (unknown and found <= LOSSES.keys()):
            raise InputError(
                f"has {listed(unknown) or 'only its axis'}, which scatres does not take for n, k or ε. Keep "
                f"one material, and one direction of a crystal, under a heading {EXAMPLE}"
            )
        pairs = list(zip((columns[i] for i in used), self._numbers(used), strict=True))
        (axis, places), curves = next(pair for pair in pairs if pair[0].quantity in AXES), []
        for column, numbers in pairs:
            if column.quantity in AXES:
                axis, places = column, numbers
            else:
                curves.append(Curve(column.quantity, axis.wavelengths(places), column.values(numbers)))
        return curves


def _blocks(text: str) -> list[Block]:
    blocks: list[Block] = []
    above: list[str] = []
    for number, line in enumerate(unicodedata.normalize("NFKC", text).splitlines(), 1):
        comment = _COMMENT.search(line)
        cells, among_rows = _cells(line[: comment.start()] if comment else line), bool(blocks) and not above
        if cells and _is_row(cells, among_rows):
            if not among_rows:
                blocks.append(Block(above))
            blocks[-1].rows[number], above = cells, []
        # A comment among rows heads a new block only if it names a quantity.
        elif cells or (comment and (columns_told(line) or not among_rows)):
            above.append(line)
    return blocks


def table_in_columns(text: str) -> Table:
    try:
        curves = [curve for block in _blocks(text) for curve in block.curves()]
    except csv.Error as error:
        raise InputError(f"is no table ({error})") from None
    if not curves:
        raise InputError(f"has no rows of numbers; it must be a table under a heading {EXAMPLE}")
    return table_of(curves)
