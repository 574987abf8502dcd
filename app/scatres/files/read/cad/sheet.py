"""From a drawing to outlines: pick its layers, lay it flat, and chain its curves."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from scatres.errors import InputError
from scatres.files.read.bodies import LARGEST, Reading, figures_of
from scatres.files.read.cad.chains import Chain, chains_of, size_of
from scatres.files.read.cad.curves import WHITE, Piece, Sheet, Stroke
from scatres.files.read.cad.keyholes import without_cuts
from scatres.files.read.cad.painting import painted
from scatres.files.read.keys import Description
from scatres.files.read.messages import closest, counted, listed
from scatres.files.read.outlines.plane import FLAT, in_plane
from scatres.problem.drawings.drawing import place
from scatres.problem.geometry.shapes import NEGLIGIBLE
from scatres.problem.values import finite


def _sheet(path: Path) -> Sheet:
    # Both libraries are slow to import.
    if path.suffix.lower() == ".dxf":
        from scatres.files.read.cad.dxf import read_dxf

        return read_dxf(path)
    from scatres.files.read.cad.svg.document import read_svg

    return read_svg(path)


def _names(strokes: Sequence[Stroke], key: str) -> list[str]:
    return list(dict.fromkeys(name for stroke in strokes for name in getattr(stroke, f"{key}s")))


def _picked(strokes: Sequence[Stroke], key: str, given: Any) -> list[Stroke]:
    """The strokes with one of the `given` layers or ids. Case matters only where two names differ by it."""
    names = given if isinstance(given, list) else [given]
    if not names or not all(isinstance(name, str | int) and not isinstance(name, bool) for name in names):
        raise InputError(f"{key} must be a name in quotes, or a list of them, not {given!r}")
    present, wanted = _names(strokes, key), set[str]()
    for name in map(str, names):
        found = [name] if name in present else [other for other in present if other.lower() == name.lower()]
        if not found:
            other = "id" if key == "layer" else "layer"
            remedy = (
                f"those with curves are {listed([repr(n) for n in present])}" if present else "it has none"
            )
            if match := closest(name, present):
                remedy = f"did you mean {match!r}? T{remedy[1:]}"
            elif name in _names(strokes, other):
                remedy += f". Write {other} = {name!r}"
            raise InputError(f"has no curves with the {key} {name!r}; {remedy}")
        wanted.update(found)
    return [stroke for stroke in strokes if wanted.intersection(getattr(stroke, f"{key}s"))]


def _tally(counts: Counter[str]) -> str:
    return listed([f"{count} {kind}" for kind, count in counts.items()])


def _trimmed(strokes: Sequence[Stroke]) -> list[Stroke]:
    """The strokes without pieces of no length, such as a repeated vertex makes."""
    for stroke in strokes:
        if not all(np.abs(piece).max() < LARGEST and (piece[:, 3] > 0).all() for piece in stroke.pieces):
            raise InputError(
                f"a {stroke.kind} has a number that is far too large, or a weight below zero; draw it again"
            )
    pieces = [piece for stroke in strokes for piece in stroke.pieces]
    tiny = NEGLIGIBLE * np.abs(np.vstack(pieces)[:, :3]).max() if pieces else 0
    kept = [
        replace(s, pieces=[p for p in s.pieces if np.abs(p[:, :3] - p[0, :3]).max() > tiny]) for s in strokes
    ]
    return [stroke for stroke in kept if stroke.pieces]


def _flat(strokes: Sequence[Stroke]) -> tuple[list[Stroke], list[str]]:
    pieces = [piece for stroke in strokes for piece in stroke.pieces]
    rows = np.vstack(pieces)
    level = FLAT * size_of(pieces)
    if all(np.ptp(np.vstack(stroke.pieces)[:, 2]) <= level for stroke in strokes):
        note = f"z runs from {rows[:, 2].min():.6g} to {rows[:, 2].max():.6g}; the curves are seen from above"
        return list(strokes), [note] if np.ptp(rows[:, 2]) > level else []
    rows[:, :2], notes = in_plane(rows[:, :3])
    parts = iter(np.split(rows, np.cumsum([len(piece) for piece in pieces])))
    return [replace(stroke, pieces=[next(parts) for _ in stroke.pieces]) for stroke in strokes], notes


def _simplest(piece: Piece) -> Piece:
    """A line in place of a curve whose control points lie in order on one, as some programs write lines."""
    z = (piece[:, :2] - piece[0, :2]) @ np.array([1, 1j])
    along = z / (z[-1] or np.nan)
    straight = np.abs(along.imag).max() <= NEGLIGIBLE and np.abs(along.real - 0.5).max() <= 0.5 + NEGLIGIBLE
    return piece[[0, -1]] if straight else piece


def _shape(chain: Chain) -> tuple[str, Description]:
    with np.errstate(invalid="ignore"):
        pieces = [piece if len(piece) == 2 else _simplest(piece) for piece in chain.pieces]
    start, end = map(place, chain.ends)
    name = f"the outline through {start}" if chain.closed else f"the line from {start} to {end}"
    if any(len(piece) > 2 for piece in pieces):
        return name, {"shape": "bezier", "pieces": [piece[:, [0, 1, 3]].tolist() for piece in pieces]}
    points = [piece[0, :2].tolist() for piece in pieces]
    if chain.closed:
        return name, {"shape": "polygon", "points": points}
    return name, {"shape": "polyline", "points": [*points, pieces[-1][-1, :2].tolist()]}


def _as_painted(reading: Reading, chains: Sequence[Chain]) -> Reading:
    """The reading with the holes that its colours show, and without the outlines that do not show."""
    figures, notes = figures_of(reading), list(reading.notes)
    closed, screens = ([i for i, chain in enumerate(chains) if chain.closed == own] for own in (True, False))
    white = [i for i in closed if chains[i].paint.is_flat and chains[i].paint.fill == WHITE]
    laid = painted([figures[i] for i in closed], [chains[i].paint for i in closed], len(white) < len(chains))
    if not laid and not screens:
        raise InputError("shows nothing, since white shapes cover all others; remove those")
    if unseen := len(closed) - len(laid):
        notes.append(f"left out {counted(unseen, 'outline')} that the paint around it or over it hides")
    if any(shapely.crosses(figures[i], [figures[j] for j in white]).any() for i in screens if white):
        notes.append("a white shape lies across a thin screen, and does not cut it")
    shapes = [reading.shapes[i] for i in [*(closed[i] for i in laid), *screens]]
    return Reading(shapes, reading.source, notes, dict(enumerate(laid.values())))


def read_drawing(path: Path, layer: Any = None, id: Any = None, join: Any = None) -> Reading:
    """The outlines and screens of a DXF or SVG file, or of those of its layers or ids that are given."""
    if join is not None and finite("join", join) < 0:
        raise InputError(f"join is a length, and must not be negative, as {join!r} is")
    sheet = _sheet(path)
    strokes = everything = _trimmed(sheet.strokes)
    for key, given in (("layer", layer), ("id", id)):
        strokes = strokes if given is None else _picked(strokes, key, given)
    seen = [stroke for stroke in strokes if not stroke.hidden]
    # What is asked for by name is read even if all of it is hidden.
    if seen or (layer is None and id is None):
        sheet.ignored.update(f"{stroke.kind} {stroke.hidden}" for stroke in strokes if stroke.hidden)
        strokes = seen
    if not strokes:
        only = f", only {_tally(sheet.ignored)}" if sheet.ignored else ""
        remedy = "draw the outline with lines, arcs or splines"
        if sheet.ignored.keys() & {"HATCH", "SOLID"}:
            remedy = "filled areas are not read, so export their outlines: in KLayout, polygons as POLYLINE"
        raise InputError(f"has no visible lines or curves{only}; {remedy}")
    strokes, flattening = _flat(strokes)
    drawn, joining = chains_of(strokes, join)
    chains = [part for chain in drawn for part in without_cuts(chain)]
    if len(chains) > len(drawn):
        joining.append("cuts of no width that lead to holes are left out")
    shapes = list(map(_shape, chains))
    notes = [*dict.fromkeys(sheet.notes), *flattening, *joining]
    if screens := [name for (name, _), chain in zip(shapes, chains, strict=True) if not chain.closed]:
        notes.append(f"open, and so a screen of no thickness: {listed(screens)}")
    if sheet.ignored:
        notes.append(f"ignored {_tally(sheet.ignored)}")
    source = _tally(Counter(stroke.kind for stroke in strokes))
    if layers := _names(strokes, "layer"):
        source += f" on the layer{'s' * (len(layers) > 1)} {listed([repr(name) for name in layers])}"
    if id is not None:
        source += f" with the id {id!r}"
    if layer is not None and (
        others := [repr(name) for name in _names(everything, "layer") if name not in layers]
    ):
        source += f", and not {listed(others)}"
    reading = Reading(shapes, source, notes)
    return _as_painted(reading, chains) if any(c.closed and c.paint.is_flat for c in chains) else reading
