"""Build solids in gmsh's OpenCASCADE kernel, and find what lies on the two sides of each face."""

import tempfile
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from scatres.errors import InputError
from scatres.meshing.solids.polygons import add_polygons, add_polyhedra
from scatres.problem.array_types import Indices, Real
from scatres.problem.geometry.frame import Frame
from scatres.problem.solids.shapes import Body, Box, Cylinder, Ellipsoid, Solid, Sphere, Torus
from scatres.problem.solids.surfaces import CLOSED, INTERFACE, TaggedFace

Entities = list[tuple[int, int]]


def import_brep(gmsh: Any, text: str, factor: float = 1.0, whole: bool = False) -> Entities:
    """The volumes of a BREP file, or the `whole` of it.

    They are enlarged on the way in, since gmsh's own dilation would turn their faces into splines.
    """
    before = gmsh.option.getNumber("Geometry.OCCScaling")
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "body.brep")).write_text(text)
        gmsh.option.setNumber("Geometry.OCCScaling", factor)
        try:
            return list(gmsh.model.occ.importShapes(str(path), highestDimOnly=not whole))
        finally:
            gmsh.option.setNumber("Geometry.OCCScaling", before)


def export_brep(gmsh: Any, entities: Entities) -> str:
    """The text of a BREP file that holds these entities."""
    gmsh.model.setVisibility(gmsh.model.getEntities(), 0, True)
    gmsh.model.setVisibility(entities, 1, True)
    before = gmsh.option.getNumber("Geometry.OCCExportOnlyVisible")
    with tempfile.TemporaryDirectory() as folder:
        gmsh.option.setNumber("Geometry.OCCExportOnlyVisible", 1)
        try:
            gmsh.write(str(path := Path(folder, "body.brep")))
        finally:
            gmsh.option.setNumber("Geometry.OCCExportOnlyVisible", before)
        return path.read_text()


def _unplaced(gmsh: Any, solid: Solid, factor: float, seam: float) -> Entities:
    occ = gmsh.model.occ

    def round_one(tag: int, axis: tuple[int, int, int]) -> Entities:
        if seam:
            occ.rotate([(3, tag)], 0, 0, 0, *axis, seam)
        return [(3, tag)]

    match solid:
        case Sphere():
            return round_one(occ.addSphere(0, 0, 0, factor * solid.radius), (1, 2, 3))
        case Ellipsoid():
            ball = round_one(occ.addSphere(0, 0, 0, 1), (1, 2, 3))
            occ.dilate(ball, 0, 0, 0, factor * solid.a, factor * solid.b, factor * solid.c)
            return ball
        case Box():
            sides = factor * np.array(solid.size)
            return [(3, occ.addBox(*-sides / 2, *sides))]
        case Cylinder():
            height = factor * solid.height
            return round_one(
                occ.addCylinder(0, 0, -height / 2, 0, 0, height, factor * solid.radius), (0, 0, 1)
            )
        case Torus():
            return round_one(occ.addTorus(0, 0, 0, factor * solid.major, factor * solid.minor), (0, 0, 1))
        case Body(brep=str(text)):
            return import_brep(gmsh, text, factor)
    raise InputError(f"{type(solid).__name__} is no solid that can be meshed; give its surface as a Body")


def _surface(body: Body, frame: Frame) -> tuple[Real, Indices]:
    return body.placed(np.array(body.points), frame.origin, frame.size), np.array(body.triangles)


def _add(gmsh: Any, solid: Solid, frame: Frame, seam: float) -> Entities:
    if isinstance(solid, Body) and solid.triangles:
        return add_polyhedra(gmsh, *_surface(solid, frame))
    volumes = _unplaced(gmsh, solid, solid.scale / frame.size, seam)
    if solid.angle:
        gmsh.model.occ.rotate(volumes, 0, 0, 0, *solid.axis, np.radians(solid.angle))
    shift: Real = (solid.center - frame.origin) / frame.size
    if shift.any():
        gmsh.model.occ.translate(volumes, *shift)
    return volumes


def add_solids(
    gmsh: Any, solids: Sequence[Solid], materials: Sequence[int], frame: Frame, seam: float
) -> dict[int, TaggedFace]:
    """The faces that part two materials, by gmsh's tags. Solid i, from 1, has wall i if it is CLOSED.

    The seams and poles of round solids are turned by the angle `seam`, which leaves the solids as they are.
    """
    if len(solids) == 1 and isinstance(body := solids[0], Body) and body.triangles and materials[0]:
        # Only overlaps need volumes, which are slow to build from many faces.
        tags = add_polygons(gmsh, *_surface(body, frame))
        gmsh.model.occ.synchronize()
        return dict.fromkeys(tags, TaggedFace(1 if materials[0] == CLOSED else INTERFACE, (0, materials[0])))
    added = [(n, volume) for n, solid in enumerate(solids, 1) for volume in _add(gmsh, solid, frame, seam)]
    volumes = [volume for _, volume in added]
    pieces = gmsh.model.occ.fragment(volumes, [])[1] if len(volumes) > 1 else [volumes]
    gmsh.model.occ.synchronize()
    owners = {piece: number for (number, _), parts in zip(added, pieces, strict=True) for piece in parts}
    beside: dict[int, list[int]] = defaultdict(list)
    for piece, number in owners.items():
        for _, face in gmsh.model.getBoundary([piece], oriented=False):
            beside[face].append(number)
    faces, made_of = {}, [0, *materials]
    for face, numbers in beside.items():
        first, second = [*numbers, 0][:2]
        sides = made_of[first], made_of[second]
        if sides[0] != sides[1]:
            faces[face] = TaggedFace(
                (first, second)[sides.index(CLOSED)] if CLOSED in sides else INTERFACE, sides
            )
    return faces
