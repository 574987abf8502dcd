"""Tables of points, one on each line, as airfoil catalogues, spreadsheets and scripts save them."""

import re
from dataclasses import dataclass

import numpy as np

from scatres.errors import InputError
from scatres.files.read.messages import listed
from scatres.files.read.outlines.columns import Column, coordinates, other_columns
from scatres.files.read.outlines.header import TableLayout, find_layout
from scatres.files.read.outlines.listing import XY, Break, Listing
from scatres.files.read.outlines.plane import in_plane
from scatres.files.read.outlines.remarks import (
    COUNT,
    MARK_IT,
    holds_coordinates,
    is_damaged_point,
    is_near,
    not_a_point,
)
from scatres.files.read.outlines.rows import Row, Rows, as_floats, check_marks
from scatres.problem.array_types import Indices

# The headings of sections that are part of an airfoil's outline, and of those that are not.
SURFACE = re.compile(r"\W*(upper|lower|top|bottom|suction|pressure|a[ie]r[o]?foil surface)\b", re.IGNORECASE)
OTHER_CURVE = re.compile(r"\W*((mean )?camber|chord|mean)[ _-]?line\W*$", re.IGNORECASE)
# MATLAB parts the outlines of a polyshape by a row of NaN.
NAN_ROW = re.compile(r"(nan[\s,;|]*){2,}", re.IGNORECASE)
ADD_HEADER = "add a header line that names one column x and one y"


@dataclass(frozen=True)
class _Table:
    """`lines` are the indices of the rows that are points, and `others` of the other rows with content."""

    rows: Rows
    layout: TableLayout
    lines: Indices
    others: Indices

    def name(self, column: int) -> str:
        names = self.layout.names
        return repr(names[column]) if column < len(names) and names[column] else str(column + 1)

    def quoted(self, line: int) -> str:
        return f"line {line + 1} ({self.rows[line].text.strip()[:60]!r})"


def _sorted_rows(rows: Rows) -> tuple[_Table, list[str]]:
    """The table, and the sections of it that are no part of the outline."""
    layout = find_layout(rows)
    wanted, left_out = np.ones(len(rows.lines), bool), []
    ends = rows.where(lambda row: SURFACE.match(row.text or row.comment) and not layout.fits(row))
    for start in rows.where(lambda row: OTHER_CURVE.match(row.text or row.comment)).tolist():
        wanted[start : min(ends[ends > start], default=None)] = False
        left_out.append(f"the section {rows.lines[start].strip(' ,;#')!r} from line {start + 1}")
    lines, others = rows.where(layout.fits), rows.where(lambda row: row.cells)
    if layout.header:
        lines = lines[lines >= layout.header.line]
    lines = lines[wanted[lines]]
    others = np.setdiff1d(others[wanted[others]], lines, assume_unique=True)
    return _Table(rows, layout, lines, others), left_out


def _unnamed_axes(table: _Table, columns: dict[int, Column]) -> tuple[int, ...]:
    numeric, first = table.layout.numeric, table.rows[table.lines[0]]
    split_decimals = first.delimiter == "," and not any("." in table.rows.lines[i] for i in table.lines)
    is_split = split_decimals and len(numeric) > 3
    axes = list(numeric) if is_split else coordinates({i: columns[i] for i in numeric})
    if len(axes) > 2 and len(table.lines) >= 3:
        remedy = f"if its commas are decimal marks, put semicolons between the columns; else {ADD_HEADER}"
        raise first.error(
            f"has {len(numeric)} numbers, and it is unclear which are x and y; "
            + (remedy if split_decimals else f"{ADD_HEADER}, and z if there is one")
        )
    return tuple(axes[:2])


def _empty_lines(table: _Table) -> dict[int, Break]:
    """Breaks at empty lines and comments, beyond those that follow every point."""
    steps = np.diff(table.lines)
    usual, empty = steps.min(), np.zeros(len(table.rows.lines), int)
    empty[table.rows.where(lambda row: not row.cells and not row.comment)] = 1
    empties = np.diff(np.cumsum(empty)[table.lines])
    breaks = {}
    for i in np.flatnonzero(steps > usual).tolist():
        cause = "an empty line" if empties[i] >= usual else "a comment"
        # Two empty lines end a data set in gnuplot.
        firm = bool(empties[i] >= 3 * usual - 1)
        breaks[i + 1] = Break("empty lines" if firm else cause, firm)
    return breaks


def _is_heading(row: Row, layout: TableLayout) -> bool:
    """Whether the row is the header, the header again, or the name of one of an airfoil's surfaces."""
    repeated = layout.header and row.cells == layout.header.cells
    initials = [cell[:1].lower() for cell in row.cells]
    return bool(
        repeated or SURFACE.match(row.text) or (initials == ["x", "y"] and not re.search("[0-9]", row.text))
    )


def _upper_count(row: Row, total: int) -> int:
    """The first of two counts that add up to the `total` of points, as in Lednicer's layout, or 0."""
    counts = as_floats(row.cells) if len(row.cells) == len(row.numeric) == 2 else np.zeros(2)
    return int(counts[0]) if counts.sum() == total and (counts >= 2).all() and not (counts % 1).any() else 0


def _other_lines(table: _Table, axes: tuple[int, ...], points: XY) -> tuple[dict[int, Break], list[str]]:
    """The breaks that lines of text make, and those lines. One that may be a point is refused."""
    layout, lines = table.layout, table.lines
    comma = "," in "".join(table.rows.column(lines[:100], axes[0]))
    following = np.searchsorted(lines, table.others).tolist()
    stops = np.unique([*following, len(lines)])
    breaks, skipped = {}, []
    for line, after in zip(table.others.tolist(), following, strict=True):
        row, between = table.rows[line], 0 < after < len(lines)
        if layout.header and row.line == layout.header.line:
            continue
        fault = not_a_point(row, axes)
        above = layout.header is not None and row.line < layout.header.line
        heading = _is_heading(row, layout)
        size = stops[np.searchsorted(stops, after) + 1] - after if between else 0
        if between and COUNT.fullmatch(row.text.strip()) and float(row.text) == size:
            breaks[after] = Break("a count of points", firm=True)
        elif not after and (upper := _upper_count(row, len(lines))):
            breaks[upper] = Break("the end of the first surface")
        elif between and NAN_ROW.fullmatch(row.text.strip()):
            breaks[after] = Break("a row of NaN", fault=fault)
        elif not (above or heading) and is_damaged_point(
            row, axes[:2], layout.width, bool(after or layout.header)
        ):
            raise fault
        elif len(points) and not heading and holds_coordinates(row.text, points, comma):
            raise row.error(
                f"seems to hold coordinates, but not in the form of the other points; correct it, {MARK_IT}"
            )
        elif heading and row.numeric and holds_coordinates(row.text, points, comma):
            raise fault
        elif between:
            breaks.setdefault(after, Break("a heading", fault=None if heading else fault))
        if not heading and tuple(row.cells) != layout.names:
            skipped.append(table.quoted(line))
    return breaks, skipped


def _check_ends(table: _Table, points: XY) -> None:
    """Refuse a title or footer that begins with two numbers, and so passes for a point."""
    for end, rest in ((0, points[1:]), (-1, points[:-1])):
        row, neighbour = table.rows[table.lines[end]], table.rows[table.lines[1 if end == 0 else -2]]
        if not table.layout.axes and len(row.cells) > len(neighbour.cells) and not is_near(points[end], rest):
            raise row.error(f"has words, and lies far from the other points; remove the words, {MARK_IT}")


def list_table(text: str) -> Listing:
    """The points of a table."""
    table, left_out = _sorted_rows(Rows(text))
    rows, layout, lines = table.rows, table.layout, table.lines
    if not len(lines):
        raise InputError(f"has no points outside {listed(left_out)}; list those of the outline")
    forms = [rows.forms[form] for form in np.unique(rows.form_of[lines])]
    cells = [rows.column(lines, i) for i in range(max(len(form.cells) for form in forms))]
    numeric = set.intersection(*(set(form.numeric) for form in forms))
    columns = {i: as_floats(own) if i in numeric else np.array(own) for i, own in enumerate(cells)}
    for i in numeric & set(layout.axes or layout.numeric):
        for overflow in lines[~np.isfinite(columns[i])]:
            raise rows[overflow].error("has a number too large for double precision; correct it")
    axes = layout.axes or _unnamed_axes(table, columns)
    points = np.column_stack([columns[i] for i in axes])
    text_breaks, skipped = _other_lines(table, axes, points[:, :2])
    if len(lines) < 3:
        raise InputError(
            f"an outline needs at least 3 points, and this has {len(lines)}; give one on each line"
        )
    check_marks(rows, lines, [cells[i] for i in axes])
    _check_ends(table, points)
    points, notes = in_plane(points) if len(axes) == 3 else (points, [])
    column_breaks, ignored = other_columns({table.name(i): columns[i] for i in columns if i not in axes})
    breaks = _empty_lines(table)
    for i, found in (column_breaks | text_breaks).items():
        if found.firm or found.fault or not (i in breaks and breaks[i].firm):
            breaks[i] = column_breaks[i] if i in column_breaks and column_breaks[i].firm else found
    if layout.header and not layout.axes:
        notes.append(f"{table.quoted(layout.header.line - 1)} is taken as the header that pandas writes")
    elif not layout.axes and rows[lines[0]].cells == ["0", "1"] and rows.delimiter != " ":
        notes.append(f"{table.quoted(lines[0])} is taken as a point; remove it if it is a header")
    if left_out := [f"column {name}" for name in ignored] + skipped + left_out:
        notes.append(f"not read as coordinates: {listed(left_out)}")
    source = f"columns {listed([table.name(i) for i in axes])} of lines {lines[0] + 1} to {lines[-1] + 1}"
    return Listing(points, lambda i: table.quoted(lines[i]), source, breaks, notes)
