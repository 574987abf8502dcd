"""What the columns of a table hold: coordinates, a running number, or the part that a point belongs to."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scatres.errors import InputError
from scatres.files.read.outlines.header import words
from scatres.files.read.outlines.listing import Break
from scatres.problem.array_types import Indices

Column = NDArray[Any]

# A column with one of these words in its name tells outlines apart.
PARTS = {
    "body", "contour", "fid", "hole", "id", "loop", "object", "obstacle", "outline", "part", "path", "piece",
    "poly", "polygon", "ring", "shape", "shapeid", "partid",
}  # fmt: skip
# A column is constant if it varies by less than this share of the one that varies most: by rounding.
CONSTANT = 1e-12


def changes(column: Column) -> Indices:
    """The rows that differ from the one before."""
    return np.flatnonzero(column[1:] != column[:-1]) + 1


def _shortest_run(starts: Indices, count: int) -> int:
    return int(np.diff([0, *starts, count]).min())


def _restarts(column: Column) -> Indices | None:
    """Where a running number starts again, or None if the column is no running number."""
    if column.dtype.kind != "f" or (column != column.round()).any():
        return None
    jumps = np.flatnonzero(np.diff(column) != 1) + 1
    if (column[jumps] != column[0]).any():
        return None
    jumps = jumps[jumps < len(column) - 1]  # the last row may close the outline
    return jumps if _shortest_run(jumps, len(column)) >= 3 else None


def _labels_parts(column: Column) -> bool:
    """Whether the column has one value for each of several runs of rows, each long enough for an outline."""
    starts = changes(column)
    whole = column.dtype.kind != "f" or bool((column == column.round()).all())
    return whole and len(starts) > 0 and _shortest_run(starts, len(column)) >= 3


def coordinates(columns: Mapping[int, Column]) -> list[int]:
    """The columns of numbers that remain without the constant ones, running numbers and numbers of parts."""
    spread = {i: np.ptp(column) for i, column in columns.items()}
    kept = list(columns)
    for i in reversed(list(columns)):
        if len(kept) > 2 and spread[i] <= CONSTANT * max(spread.values()) < np.inf:
            kept.remove(i)
    while len(kept) > 2:
        # Such numbers stand before or after the coordinates, never between them.
        spare = [i for i in (kept[0], kept[-1]) if _restarts(columns[i]) is not None]
        spare += [i for i in (kept[0], kept[-1]) if _labels_parts(columns[i])]
        if not spare:
            break
        kept.remove(spare[0])
    return kept


def _names_parts(name: str, column: Column) -> bool:
    """Whether the name and the values both say that the column tells outlines apart."""
    values = set(column.tolist())
    if not words(name) & PARTS or 3 * len(values - {""}) > len(column):
        return False
    if "" in values:
        raise InputError(
            f"column {name} seems to tell outlines apart, but some rows leave it empty; fill them in"
        )
    if _shortest_run(changes(column), len(column)) < 3 and len(changes(column)) >= len(values):
        raise InputError(
            f"column {name} seems to tell outlines apart, but their rows are mixed; sort them by it"
        )
    return True


def other_columns(columns: Mapping[str, Column]) -> tuple[dict[int, Break], list[str]]:
    """The breaks that columns other than the coordinates suggest, and a mention of each that varies."""
    breaks: dict[int, Break] = {}
    ignored = []
    for name, column in columns.items():
        if not len(starts := changes(column)):
            continue
        if (restarts := _restarts(column)) is not None:
            ignored.append(f"{name} (a running number)")
            breaks = dict.fromkeys(restarts.tolist(), Break(f"a new count in column {name}")) | breaks
            continue
        ignored.append(name)
        firm = _names_parts(name, column)
        if firm or _labels_parts(column):
            found = dict.fromkeys(starts.tolist(), Break(f"a change in column {name}", firm))
            breaks = breaks | found if firm else found | breaks
    return breaks, ignored
