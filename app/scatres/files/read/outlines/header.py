"""The header of a table, and the columns that it names as coordinates."""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from scatres.errors import InputError
from scatres.files.read.outlines.plane import PROJECT
from scatres.files.read.outlines.rows import Row, Rows, as_floats, split
from scatres.problem.array_types import Indices

UNIT = re.compile(r"\s*[(\[]([^)\]]*)[)\]]")
DEGREES = re.compile(r"°.?|deg(rees?)?")
# ParaView and VTK number the coordinates.
COMPONENT = re.compile(r"\b(?:points|coordinates)[:_]([012])\b")
ANGLES = {"theta", "phi", "angle", "θ", "φ"}
RADII = {"r", "radius", "rho", "ρ"}
LONGITUDES = {"lon", "long", "lng", "longitude", "decimallongitude"}
LATITUDES = {"lat", "latitude", "decimallatitude"}
# Names of the two coordinates, in order of preference.
AXES = (("x", "y"), ("easting", "northing"), ("east", "north"), ("x", "z"), ("y", "z"), ("r", "z"))
# A name such as pos_x stands for an axis only if it holds no other of these.
LETTERS = {"x", "y", "z"}


@dataclass(frozen=True)
class TableLayout:
    """The columns in which most rows have numbers, and the header if there is one.

    `axes` are the columns of x, y and perhaps z, if the header names them. `names` are all of its names.
    """

    numeric: tuple[int, ...]
    width: int
    header: Row | None = None
    axes: tuple[int, ...] = ()
    names: tuple[str, ...] = ()

    def fits(self, row: Row) -> bool:
        """Whether the row has the form of a point."""
        if not self.axes:
            return row.numeric == self.numeric
        # A word among numbered rows marks a total or the like; a surplus cell, a split number.
        labelled = 0 in self.numeric and 0 not in row.numeric and row.cell(0)
        inside = all(column < self.width for column in row.numeric)
        return inside and not labelled and set(self.axes) <= set(row.numeric)


def _cells(text: str, delimiter: str) -> list[str]:
    cells = split(text, delimiter)
    return split(re.sub(r"[,;]", " ", text), " ") if len(cells) < 2 or delimiter == " " else cells


def words(name: str) -> set[str]:
    """The words in the name of a column, in lower case."""
    name = re.sub(r"(?<=[a-z])(?=[XYZ]\b)|(?<=\b[XYZxyz])(?=[Cc]oord|[Pp]os)", "_", name).lower()
    return set(re.findall(r"[^\W\d_]+", COMPONENT.sub(lambda match: "xyz"[int(match[1])], name)))


def _named(names: list[set[str]], axis: str) -> list[int]:
    exact = [i for i, name in enumerate(names) if name == {axis}]
    return exact or [i for i, name in enumerate(names) if name & (LETTERS | {axis}) == {axis}]


def _check_units(row: Row, axes: tuple[int, ...], count: int) -> None:
    cells = split(row.text or row.comment, row.delimiter)
    if len(cells) != count:
        return
    units = {unit.strip() for column in axes[:2] for unit in UNIT.findall(cells[column].lower())}
    if units and all(map(DEGREES.fullmatch, units)):
        raise row.error(f"gives the coordinates in degrees, {PROJECT}")
    if len(units) > 1:
        raise row.error("gives x and y in different units; convert them to one")


def _from_header(row: Row, typical: Row) -> TableLayout | None:
    cells = _cells(UNIT.sub("", row.text or row.comment), row.delimiter)
    names = list(map(words, cells))
    every = set().union(*names)
    spare = len(names) - len(typical.cells)
    pair = next((pair for pair in AXES if all(_named(names, axis) for axis in pair)), None)
    if pair not in AXES[:3] and abs(spare) <= 1:
        if every & LONGITUDES and every & LATITUDES:
            raise row.error(f"names longitude and latitude, {PROJECT}")
        if not spare and every & ANGLES and every & RADII:
            raise row.error("names polar coordinates; convert them to x and y")
    if pair is None:
        return None
    xs, ys = (_named(names, axis) for axis in pair)
    aligned = spare == 0 or (spare > 0 and row.delimiter != " ")
    if not aligned or not {xs[0], ys[0]} <= set(typical.numeric):
        if ys[0] < xs[0] and pair == AXES[0]:
            raise row.error("names y before x, but does not match the columns; give each column one name")
        return None
    if len(xs) > 1 or len(ys) > 1:
        raise row.error("names several x or y columns; list the points once around, in one pair of columns")
    # Only a name that is built like that of x is the third coordinate: beside x and y, force_z is not.
    third = names[xs[0]] - {"x"} | {"z"} if pair == AXES[0] else None
    zs = [i for i, name in enumerate(names) if name == third and i in typical.numeric]
    axes = (xs[0], ys[0], *zs[:1])
    _check_units(row, axes, len(names))
    return TableLayout(typical.numeric, len(names), row, axes, tuple(cells))


def _numbers_columns(row: Row) -> bool:
    """Whether the row is 0,1 or 0,1,2: the header that pandas writes for columns that have no names."""
    cells = row.cells[1:] if row.cell(0) == "" else row.cells
    return len(cells) >= 2 and cells == [str(i) for i in range(len(cells))]


def _is_pandas_header(rows: Rows, typical: Indices) -> bool:
    """Whether a first row 0,1 is a header. pandas writes a column with decimals throughout, or with none."""
    first, rest = rows[typical[0]], typical[1:]
    if not _numbers_columns(first) or len(rest) < 3 or rows[rest[-1]].cells == first.cells:
        return False
    columns = [rows.column(rest, column) for column in first.numeric]
    whole = [{cell.lstrip("+-").isdigit() for cell in column} for column in columns]
    if any(len(kinds) > 1 for kinds in whole):
        return False
    values = np.column_stack([as_floats(column) for column in columns])
    if (values[-1] == np.arange(len(columns))).all():
        return False
    padded = any(
        True not in kinds and (values[:, i] == values[:, i].round()).any() for i, kinds in enumerate(whole)
    )
    if (values[0] == values[-1]).all() or (padded and rows.delimiter != " "):
        return True
    if rows.delimiter == " " and not padded:
        return False
    raise first.error(
        "may be a point, or the header that pandas writes; put the line x,y above it if it is a point, "
        "or in its place if it is not"
    )


def find_layout(rows: Rows) -> TableLayout:
    patterns = Counter[tuple[int, ...]]()
    for form, count in zip(reversed(rows.forms), np.bincount(rows.form_of)[::-1].tolist(), strict=True):
        patterns[form.numeric] += count * (len(form.numeric) >= 2)
    ((usual, count),) = patterns.most_common(1)
    if not count:
        raise InputError(
            "has no points; give x and y on each line, like 0.5, -1.25, without units or thousands marks"
        )
    typical = rows.where(lambda row: row.numeric == usual)
    first = rows[typical[0]]
    above = [row for line in reversed(range(typical[0])) if (row := rows[line]).text or row.comment]
    for row in above:
        if layout := _from_header(row, first):
            return layout
    width = len(first.cells)
    if above and _numbers_columns(above[0]) and len(above[0].numeric) == len(usual) - 1:
        return TableLayout(usual, width, above[0])
    if above and not above[0].numeric and len(above[0].cells) == width and rows.delimiter != " ":
        return TableLayout(usual, width, names=tuple(above[0].cells))
    return TableLayout(usual, width, first if _is_pandas_header(rows, typical) else None)
