"""The page of an SVG file: its size, its unit, and what lies under or beyond the drawing."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from scatres.files.read.cad.curves import WHITE, Stroke, bounds
from scatres.files.read.cad.svg.space import PIXELS, QUANTITY, Box, fitted, view_box
from scatres.files.read.cad.svg.style import Style, keyword

# Programs round the size of a page, so a shape may miss its edge by this share of it.
MARGIN = 1e-3


def page_of(style: Style) -> tuple[Box, float, str]:
    """The page in user units, the factor by which a browser stretches y against x, and words on the unit."""
    given = [QUANTITY.fullmatch(keyword(style, key)) for key in ("width", "height")]
    sizes = [size if size and size[2] in PIXELS and float(size[1]) > 0 else None for size in given]
    port = Box(0, 0, *(float(size[1]) * PIXELS[size[2]] if size else math.nan for size in sizes))
    if not (view := view_box(style)):
        return port, 1, "the file's unit is the pixel, 1/96 inch"
    if not (unit := next((size[2] or "px" for size in sizes if size), None)):
        return view, 1, "the file declares no unit"
    if all(sizes):
        across, down = np.diag(fitted(style, view, port))[:2].tolist()
    else:
        across = down = float(np.nanmax(np.divide(port[2:], view[2:])))
    words = f"the file declares its unit as {across / PIXELS[unit]:.6g} {unit}"
    if not math.isclose(across, down):
        words += f" along x, and y is multiplied by {down / across:.6g} to match, as in a browser"
    return view, down / across, words


def _overhang(low: np.ndarray, high: np.ndarray, box: Box) -> np.ndarray:
    """By what share of the box something passes each of its four sides."""
    return np.append(box[:2] - low, high - box[:2] - box[2:]) / np.tile(box[2:], 2)


def reaches_beyond(strokes: Sequence[Stroke], box: Box) -> bool:
    pieces = [piece for stroke in strokes if not stroke.hidden for piece in stroke.pieces]
    # A curve lies within its control points, so few need to be measured.
    points = np.vstack([np.zeros((0, 4)), *pieces])[:, :2]
    if not pieces or not (_overhang(points.min(axis=0), points.max(axis=0), box) > MARGIN).any():
        return False
    return bool((_overhang(*bounds(pieces), box) > MARGIN).any())


def _covers(stroke: Stroke, page: Box) -> bool:
    """Whether the stroke is a rectangle, with a corner at or beyond each of the page's."""
    if len(stroke.pieces) > 5 or any(len(piece) > 2 for piece in stroke.pieces):
        return False
    corners = 2 * (np.vstack(stroke.pieces)[:, :2] - page[:2]) / page[2:] - 1
    return bool((np.abs(corners) > 1 - 2 * MARGIN).all()) and len(np.unique(corners > 0, axis=0)) == 4


def on_page(strokes: Sequence[Stroke], page: Box, notes: list[str]) -> list[Stroke]:
    """The strokes, with a white rectangle over the whole page hidden: programs put one under a picture."""
    result = list(strokes)
    for i, stroke in enumerate(strokes):
        if stroke.paint.fill and not stroke.hidden and _covers(stroke, page):
            if stroke.paint.fill == WHITE:
                result[i] = replace(stroke, hidden="that is the white page")
            elif len(strokes) > 1:
                notes.append(f"a {stroke.kind} fills the page, and is read; remove it if it is a background")
    if reaches_beyond(result, page):
        notes.append("the drawing reaches beyond its page, where a browser cuts it off; it is read whole")
    return result
