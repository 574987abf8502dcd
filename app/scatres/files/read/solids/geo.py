"""The surfaces of gmsh's model in space. This runs in the process that has run the script."""

import math
import re
import tempfile
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np

from scatres.errors import InputError
from scatres.files.read.gmsh.members import labelled
from scatres.problem.drawings.drawing import VOID, VOLUME
from scatres.problem.solids.surfaces import CadModel, Surfaces, rooms_in_shells

# The triangles that stand for the faces show how these lie, and measure the bodies to two parts in 100.
OPTIONS = {
    "Algorithm": 6,
    "ElementOrder": 1,
    "RecombineAll": 0,
    "SubdivisionAlgorithm": 0,
    "MeshOnlyVisible": 0,
    "MeshSizeFactor": 1,
    "MeshSizeFromPoints": 0,
    "MeshSizeFromCurvature": 16,
    "MeshSizeExtendFromBoundary": 0,
    "MeshSizeMin": 0,
    "MeshSizeMax": 1e22,
    "LcIntegrationPrecision": 1e-3,
    "MinimumCirclePoints": 24,
    "MinimumCurvePoints": 12,
}
# Curvature makes no triangle smaller than this share of its face: a fillet or a tip would need very many.
FINEST = 0.02
# The statements of an unrolled script that make its points, curves and surfaces, and the sizes they name.
ENTITY = re.compile(r"\s*(Point|Line|Circle|Ellipse|B?Spline|Bezier|Nurbs|Curve|Plane|Surface|cl_)")


def _strip(gmsh: Any) -> None:
    """Leave the geometry alone, without the script's groups and its wishes for the mesh."""
    model = gmsh.model
    model.removePhysicalGroups()
    for field in model.mesh.field.list():
        model.mesh.field.remove(field)
    model.mesh.clear()
    model.mesh.removeConstraints()
    for name, value in OPTIONS.items():
        gmsh.option.setNumber(f"Mesh.{name}", value)


def _model(gmsh: Any, tags: list[int]) -> CadModel:
    """The geometry as text: a BREP file, or for gmsh's own kernel a script of nothing but entities."""
    occ = gmsh.model.occ
    theirs = {tag for _, tag in occ.getEntities(2)}
    if theirs & set(tags) and not theirs >= set(tags):
        raise InputError("has surfaces from both of gmsh's kernels; put one SetFactory line at its top")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.brep" if theirs & set(tags) else "model.geo_unrolled")
        gmsh.option.setNumber("Geometry.OCCExportOnlyVisible", 0)
        gmsh.write(str(path))
        text = path.read_text(errors="replace")
    if path.suffix == ".brep":
        return CadModel(
            ".brep", text, {tag: (*occ.getCenterOfMass(2, tag), occ.getMass(2, tag)) for tag in tags}
        )
    lines = [line for line in text.split(";") if ENTITY.match(line) and "=" in line]
    return CadModel(".geo", "".join(f"{line};" for line in lines) + "\n", {})


def trace_surfaces(gmsh: Any, notes: list[str]) -> Surfaces:
    model = gmsh.model
    entities = [
        (d, tag, model.getPhysicalGroupsForEntity(d, tag).tolist()) for d, tag in model.getEntities() if d > 1
    ]
    names = tuple((d, n, name) for d, n in model.getPhysicalGroups() if (name := model.getPhysicalName(d, n)))
    own, labels, left_out = labelled(entities, VOLUME)
    label = {(dim, tag): value for (dim, tag, _), value in zip(entities, own, strict=True)}
    volumes = [tag for dim, tag in label if dim == 3 and label[dim, tag] != VOID]
    beside = defaultdict(list)
    for room, volume in enumerate(volumes):
        for _, tag in model.getBoundary([(3, volume)], oriented=False):
            beside[abs(tag)].append(room)
        for dim, tag in model.mesh.getEmbedded(3, volume):
            if dim == 2:
                beside[tag] += [room, room]
    tags = list(beside) or [tag for dim, tag in label if dim == 2]
    for dim, tag, groups in entities:
        if volumes and groups and dim == 2 and tag not in beside:
            raise InputError(
                f"surface {tag} is in a physical group but bounds no volume; join it to the volumes with "
                "BooleanFragments, or take it out of the group"
            )
    if not tags:
        raise InputError("has no volume and no surface; draw the bodies, or the air around them")
    if any(model.getType(2, tag).startswith("Discrete") for tag in tags):
        raise InputError(
            "has surfaces that come from a mesh, and have no formula; give the .msh or .stl file"
        )
    _strip(gmsh)
    text = _model(gmsh, tags)
    boxes = {entity: model.getBoundingBox(*entity) for entity in model.getEntities()}
    least = {entity: FINEST * math.dist(box[:3], box[3:]) for entity, box in boxes.items()}
    model.mesh.setSizeCallback(lambda dim, tag, x, y, z, own: max(own, least.get((dim, tag), 0)))
    model.mesh.generate(2)
    parts = [model.mesh.getElementsByType(2, tag)[1].reshape(-1, 3).astype(np.int64) for tag in tags]
    if not all(map(len, parts)):
        raise InputError("has a surface that gmsh does not cover with triangles; remove any Recombine")
    nodes, coordinates, _ = model.mesh.getNodes()
    points = np.zeros((int(nodes.max()) + 1, 3))
    points[nodes] = coordinates.reshape(-1, 3)
    triangles, faces = np.vstack(parts), np.repeat(tags, [len(part) for part in parts])
    proper = (triangles != np.roll(triangles, 1, axis=1)).all(axis=1)
    triangles, faces = triangles[proper], faces[proper]
    marks = np.array([label[2, tag] for tag in faces.tolist()])
    if volumes:
        rooms = np.array([[*beside[tag], VOID][:2] for tag in faces.tolist()])
        parting = rooms, marks, np.array([label[3, volume] for volume in volumes])
    else:
        parting = rooms_in_shells(points, triangles, marks)
    return Surfaces(
        points, triangles, *parting, labels, names, (*notes, *left_out), model=text, faces=faces
    ).compacted()
