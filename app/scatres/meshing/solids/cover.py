"""Cover the faces of a gmsh model with curved triangles."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from scatres.meshing.solids.bulges import rows_in
from scatres.meshing.solids.projection import projected
from scatres.meshing.solids.skin import Skin
from scatres.meshing.solids.spacing import Spacing
from scatres.problem.array_types import Indices, Real
from scatres.problem.drawings.sides import looked_up
from scatres.problem.geometry.frame import Frame
from scatres.problem.solids.surfaces import TaggedFace

# The frame of a model that was built in the problem's frame.
AS_BUILT = Frame(0j, 1.0, 0.0)
# Triangles to a full turn of a surface. The skin follows a sixth of a circle to nine digits.
PER_TURN = 6
# Curvature alone makes no cell smaller than this, in units of the frame: at a cone's tip it has no bound.
SMALLEST_BY_CURVATURE = 0.02
# One triangle may span a fillet that turns by up to this angle, however narrow that is.
FILLET = np.radians(95)
# gmsh's MeshAdapt makes the best of very few triangles. For many, its frontal algorithm is far faster.
MESH_ADAPT, FEW = 1, 150

OPTIONS: dict[str, float] = {
    "Mesh.Algorithm": 6,
    "Mesh.MeshOnlyVisible": 1,
    "Mesh.MeshSizeExtendFromBoundary": 1,
    "Mesh.MeshSizeFromPoints": 0,
    "Mesh.MeshSizeFromCurvature": PER_TURN,
    "Mesh.MinimumCirclePoints": PER_TURN,
    "Mesh.MinimumCurvePoints": 3,
    "Mesh.LcIntegrationPrecision": 1e-3,
    "Mesh.Smoothing": 5,
}


def _fillet_size(model: Any, tag: int) -> float | None:
    """The cell size that a plane or a fillet needs, which is far more than its curvature suggests."""
    kind = model.getType(2, tag)
    if kind == "Plane":
        return np.inf
    if kind not in ("Cylinder", "Sphere", "Torus"):
        return None
    low, high = np.array(model.getParametrizationBounds(2, tag))
    around, across = high - low <= FILLET
    if kind == "Torus" and across and not around:
        # A chord along the ring may sag by half the fillet's radius.
        ring, tube = np.linalg.norm(np.reshape(model.getDerivative(2, tag, (low + high) / 2), (2, 3)), axis=1)
        return float(min(2 * np.pi * ring / PER_TURN, 2 * np.sqrt(ring * tube)))
    return np.inf if around and (across or kind == "Cylinder") else None


def _generate(gmsh: Any, faces: Mapping[int, TaggedFace], spacing: Spacing, frame: Frame) -> list[int]:
    """Mesh the faces, and return their curves."""
    model, unit, origin = gmsh.model, frame.size, frame.origin.tolist()
    largest: dict[tuple[int, int], float] = defaultdict(lambda: spacing.sizes[0] * unit)
    curved = set()
    for tag, face in faces.items():
        own, on_wall = _fillet_size(model, tag), spacing.on_walls.get(face.tag, np.inf) * unit
        for entity in [(2, tag), *((1, curve) for curve in model.getAdjacencies(2, tag)[1].tolist())]:
            by_waves = (spacing.sizes.get(side, np.inf) * unit for side in face.sides)
            largest[entity] = min(largest[entity], own or np.inf, on_wall, *by_waves)
            if own is None or (
                entity[0] == 1 and model.getType(*entity) not in ("Line", "Circle", "Unknown")
            ):
                curved.add(entity)
    curves = [tag for dim, tag in largest if dim == 1]

    def size(dim: int, tag: int, x: float, y: float, z: float, own: float) -> float:
        by_curvature = max(own, SMALLEST_BY_CURVATURE * unit) if (dim, tag) in curved else np.inf
        by_spots = spacing.near_spots((x - origin[0]) / unit, (y - origin[1]) / unit, (z - origin[2]) / unit)
        return min(by_curvature, largest[dim, tag], by_spots * unit)

    model.setVisibility(model.getEntities(), 0, True)
    model.setVisibility([(2, tag) for tag in faces], 1, True)
    model.mesh.setSizeCallback(size)
    model.mesh.generate(2)
    few = [tag for tag in faces if 1 < len(model.mesh.getElementsByType(2, tag)[0]) <= FEW]
    if few and len(faces) <= FEW and not len(spacing.spots):
        model.mesh.clear()
        for tag in few:
            model.mesh.setAlgorithm(2, tag, MESH_ADAPT)
        model.mesh.generate(2)
    return curves


def elements(model: Any, dim: int, tags: list[int]) -> tuple[Indices, Indices]:
    """The lines or triangles of these entities, by rising node tags, and the entity of each."""
    parts = [model.mesh.getElementsByType(dim, tag)[1].reshape(-1, dim + 1) for tag in tags]
    rows = np.sort(np.vstack([np.zeros((0, dim + 1)), *parts]).astype(np.int64), axis=1)
    proper = np.diff(rows, axis=1).all(axis=1)  # at a pole, a curve is a single point
    return rows[proper], np.repeat(tags, [len(part) for part in parts]).astype(np.int64)[proper]


def cover(gmsh: Any, faces: Mapping[int, TaggedFace], spacing: Spacing, frame: Frame = AS_BUILT) -> Skin:
    """The skin of a model's `faces`. `frame` is the problem's, in the model's coordinates."""
    model = gmsh.model
    lines, on_curve = elements(model, 1, _generate(gmsh, faces, spacing, frame))
    triangles, on_face = elements(model, 2, list(faces))
    spacing.check_cells(len(triangles))
    used = np.unique(triangles)
    nodes, coordinates, _ = model.mesh.getNodes()
    rows = looked_up(nodes.astype(np.int64), np.arange(len(nodes)), used, -1)
    points = (coordinates.reshape(-1, 3)[rows] - frame.origin) / frame.size
    tags = np.array([faces[face].tag for face in on_face.tolist()])
    sides = np.array([faces[face].sides for face in on_face.tolist()])
    skin = Skin.flat(points, np.searchsorted(used, triangles), tags, sides, spacing.skin_degree)

    planes = [tag for tag in faces if model.getType(2, tag) == "Plane"]
    bent = np.where(np.isin(on_face, planes), -1, on_face)
    edge_curves = np.append(on_curve, -1)[rows_in(lines, used[skin.edges])]
    edge_faces = np.empty(len(skin.edges), np.int64)
    edge_faces[skin.side_edges] = bent[:, None]
    normals = np.empty((len(skin.edges), 3))
    normals[skin.side_edges] = (skin.area_vectors / (skin.areas[:, None] + 1e-300))[:, None]
    skin = replace(skin, normals=normals * ((edge_faces < 0) & (edge_curves < 0))[:, None])
    edge_faces[edge_curves >= 0] = -1

    def onto(dim: int, entities: Indices, x: Real) -> Real:
        own = frame.origin + frame.size * x
        return x + (projected(model, dim, entities, own) - own) / frame.size

    return skin.fitted(lambda x: onto(2, edge_faces, onto(1, edge_curves, x)), lambda x: onto(2, bent, x))
