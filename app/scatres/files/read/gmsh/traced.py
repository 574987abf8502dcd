"""Trace the curves of gmsh's model into a drawing. This runs in the process that has run the script."""

from collections import Counter
from itertools import pairwise
from typing import Any

import numpy as np

from scatres.errors import InputError
from scatres.files.read.gmsh.members import labelled, loose
from scatres.files.read.gmsh.pieces import Piece, pieces
from scatres.files.read.messages import OR_SOLID, SOLID_OR_PLANE, at
from scatres.problem.drawings.drawing import CURVE, SURFACE, VOID, VOLUME, Drawing, flattened, place, stacked
from scatres.problem.drawings.faces import around_surface


def _points(model: Any, tag: int, t: np.ndarray) -> np.ndarray:
    """The rows (x, y, z) of a curve, for t from 0 to 1."""
    if model.getType(CURVE, tag).startswith("Discrete"):
        raise InputError(f"curve {tag} comes from a mesh, and has no formula; give the .msh file instead")
    (low,), (high,) = model.getParametrizationBounds(CURVE, tag)
    return model.getValue(CURVE, tag, low * (1 - t) + high * t).reshape(-1, 3)


def _traced(model: Any, tag: int) -> list[Piece]:
    found = pieces(lambda t: _points(model, tag, t) @ [1, 1j, 0])
    if len(found) == 1 and found[0].start == found[0].end and not found[0].offsets.any():
        raise InputError(f"has no length, at {place(found[0].start)}; remove it")
    return found


class _Curves:
    """The pieces of gmsh's curves, joined at gmsh's points."""

    def __init__(self, model: Any, tags: list[int]) -> None:
        self.points: list[complex] = []
        self.pieces: list[Piece] = []
        self.ends: list[tuple[int, int]] = []
        self.rows: dict[int, range] = {}
        self.vertices: dict[int, int] = {}
        for tag in tags:
            with at(f"curve {tag}"):
                own = _traced(model, tag)
            corners = [abs(point) for _, point in model.getBoundary([(CURVE, tag)], False, False)]
            first, last = (self._vertex(model, corners or [-tag], z) for z in (own[0].start, own[-1].end))
            chain = [first, *range(len(self.points), len(self.points) + len(own) - 1), last]
            self.points += [piece.end for piece in own[:-1]]
            self.rows[tag] = range(len(self.pieces), len(self.pieces) + len(own))
            self.pieces += own
            self.ends += pairwise(chain)

    def _vertex(self, model: Any, tags: list[int], near: complex) -> int:
        """The vertex for the nearest of gmsh's points; a negative tag is the seam of a curve without any.

        It lies at the end of the first curve there, since a closed B-spline does not pass through its point.
        """
        places = {tag: complex(*model.getValue(0, tag, [])[:2]) if tag > 0 else near for tag in tags}
        tag = min(places, key=lambda tag: abs(places[tag] - near))
        if tag not in self.vertices:
            self.vertices[tag] = len(self.points)
            self.points.append(near)
        return self.vertices[tag]

    def misfit(self) -> float:
        """The mean distance from gmsh's curves. One that misses its neighbour is drawn onto it."""
        points, ends = np.array(self.points), np.array(self.ends)
        moved = np.abs(points[ends] - [(piece.start, piece.end) for piece in self.pieces]).max(axis=1)
        lengths = [abs(piece.end - piece.start) + np.abs(piece.offsets).sum() for piece in self.pieces]
        return float(np.average(moved + [piece.misfit for piece in self.pieces], weights=lengths))


def _fill(drawing: Drawing, rows: list[int], label: int) -> None:
    """Put a surface on the inner side of its longest loop, and on the outer side of the others."""
    curves, sides = around_surface(drawing, np.array(rows)).T
    for curve in curves[drawing.sides[curves, sides] != VOID]:
        raise InputError(
            f"overlaps another surface at {place(drawing.points[drawing.ends[curve, 0]])}; "
            "cut one out of the other"
        )
    drawing.sides[curves, sides] = label


def trace(gmsh: Any, notes: list[str]) -> Drawing:
    model = gmsh.model
    if model.getEntities(VOLUME):
        raise InputError(f"has volumes; {SOLID_OR_PLANE}")
    if not model.getEntities(SURFACE):
        raise InputError("has no surface; add a Plane Surface between the circle and the obstacles")
    entities = [
        (dimension, tag, sorted(set(np.abs(model.getPhysicalGroupsForEntity(dimension, tag)).tolist())))
        for dimension, tag in model.getEntities(CURVE) + model.getEntities(SURFACE)
    ]
    own, labels, holes = labelled(entities)
    label = {entity[:2]: value for entity, value in zip(entities, own, strict=True)}
    rims, inner, attached = {}, dict[int, int](), set[int]()
    for surface in model.getEntities(SURFACE):
        passes = Counter(abs(tag) for _, tag in model.getBoundary([surface], False, False))
        embedded = [tag for dimension, tag in model.mesh.getEmbedded(*surface) if dimension == CURVE]
        attached.update(passes, embedded)
        if label[surface] != VOID:
            rims[surface] = sorted(passes)
            # An outline that runs along a curve and back has the surface on both sides of it too.
            inner |= dict.fromkeys([*embedded, *(tag for tag in passes if passes[tag] > 1)], label[surface])
    unattached = {tag for dimension, tag, groups in entities if dimension == CURVE and groups} - attached
    tags = sorted(set(inner).union(*rims.values()))
    flattened(np.concatenate([_points(model, tag, np.linspace(0, 1, 5)) for tag in tags]), OR_SOLID)
    curves = _Curves(model, tags)
    drawing = Drawing(
        np.array(curves.points),
        np.array(curves.ends),
        stacked([piece.offsets[None] for piece in curves.pieces]),
        np.full((len(curves.ends), 2), VOID),
        np.array([label[CURVE, tag] for tag in tags for _ in curves.rows[tag]]),
        labels,
        tuple(
            (d, abs(n), name) for d, n in model.getPhysicalGroups() if (name := model.getPhysicalName(d, n))
        ),
        exact=True,
        misfit=curves.misfit(),
        notes=(*notes, *holes, *loose(unattached)),
    )
    for surface, rim in rims.items():
        with at(f"surface {surface[1]}"):
            _fill(
                drawing, [row for tag in rim if tag not in inner for row in curves.rows[tag]], label[surface]
            )
    for tag, part in inner.items():
        drawing.sides[curves.rows[tag]] = part
    return drawing
