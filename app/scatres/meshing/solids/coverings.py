"""For each kind of geometry in space, the way from a spacing to its skin."""

import tempfile
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from scatres.errors import InputError
from scatres.meshing.cells.triangulation import SIDES
from scatres.meshing.gmsh_session import gmsh_model
from scatres.meshing.solids.bulges import edge_basis, face_basis
from scatres.meshing.solids.cad import add_solids, import_brep
from scatres.meshing.solids.cover import AS_BUILT, OPTIONS, cover
from scatres.meshing.solids.polygons import add_polygons
from scatres.meshing.solids.skin import STRAIGHT, Skin
from scatres.meshing.solids.spacing import Spacing
from scatres.meshing.solids.tips import in_sectors
from scatres.problem.geometry.frame import Frame
from scatres.problem.solids.facets import check_count
from scatres.problem.solids.polyhedra import distinct
from scatres.problem.solids.shapes import Body, Box, Solid
from scatres.problem.solids.surfaces import CadModel, TaggedFace
from scatres.problem.solids.volumes import Volumes

Covering = Callable[[Spacing], Skin]

# A mesh of higher order whose nodes are off its flat triangles by less than this, in the frame, is flat.
FLAT = 1e-9
# An angle that no drawing has, in radians.
OTHER_SEAM = 0.9


class Unmeshable(InputError):
    """gmsh has given up on a face."""


def _of_model(build: Callable[[Any], Mapping[int, TaggedFace]], frame: Frame = AS_BUILT) -> Covering:
    def covering(spacing: Spacing) -> Skin:
        with gmsh_model(OPTIONS) as gmsh:
            try:
                if not (faces := build(gmsh)):
                    raise InputError("no obstacle is left: all is made of the open medium, or carved away")
                return cover(gmsh, faces, spacing, frame)
            except Exception as error:
                if type(error) is not Exception:  # gmsh raises nothing more precise
                    raise
                raise Unmeshable(
                    f"gmsh could not mesh the surfaces ({error}); look for bodies that just touch, and for "
                    "slivers, or repair the model in a CAD program"
                ) from None

    return covering


def of_solids(solids: Sequence[Solid], materials: Sequence[int], frame: Frame) -> list[Covering]:
    """Alternatives. gmsh may fail where a round solid's seam just meets another solid's face."""

    def build(gmsh: Any, seam: float) -> dict[int, TaggedFace]:
        return in_sectors(gmsh, add_solids(gmsh, solids, materials, frame, seam))

    has_seams = not all(isinstance(solid, Box | Body) for solid in solids)
    return [_of_model(partial(build, seam=seam)) for seam in (0.0, OTHER_SEAM)[: 1 + has_seams]]


def _loaded(
    gmsh: Any, model: CadModel, faces: Mapping[int, TaggedFace], frame: Frame
) -> Mapping[int, TaggedFace]:
    if model.suffix == ".geo":
        with tempfile.TemporaryDirectory() as folder:
            (path := Path(folder, "model.geo")).write_text(model.text)
            gmsh.parser.parse(str(path))
        gmsh.model.geo.synchronize()
        return faces
    occ = gmsh.model.occ
    import_brep(gmsh, model.text, whole=True)
    occ.synchronize()
    # A BREP file keeps no tags, so each face is known by its middle and its area.
    tags = [tag for _, tag in occ.getEntities(2)]
    weights = np.array([1, 1, 1, 1 / frame.size])
    tree = KDTree([weights * (*occ.getCenterOfMass(2, tag), occ.getMass(2, tag)) for tag in tags])
    found = tree.query([weights * model.faces[tag] for tag in faces])[1]
    return in_sectors(gmsh, {tags[i]: face for i, face in zip(found, faces.values(), strict=True)})


def _through_nodes(volumes: Volumes, degree: int) -> Skin:
    """The mesh's own curved triangles."""
    surfaces, frame = volumes.surfaces, volumes.frame
    assert surfaces.nodes is not None and surfaces.at is not None
    used, triangles = np.unique(surfaces.triangles[volumes.kept], return_inverse=True)
    triangles = triangles.reshape(-1, 3)
    points, nodes = (
        (x - frame.origin) / frame.size for x in (surfaces.points[used], surfaces.nodes[volumes.kept])
    )
    order = int(np.count_nonzero(np.abs(surfaces.at[:, 0]) < FLAT)) - 1
    skin = Skin.flat(points, triangles, volumes.tags, volumes.sides, max(degree, order))
    turns, kinds = np.unique(np.argsort(triangles, axis=1), axis=0, return_inverse=True)
    edge_bulges, face_bulges = skin.edge_bulges.copy(), skin.face_bulges.copy()
    for kind, turn in enumerate(turns):
        rows, at = np.flatnonzero(kinds.ravel() == kind), surfaces.at[:, turn]
        moves = nodes[rows] - at @ points[skin.triangles[rows]]
        moves[np.abs(moves) < STRAIGHT] = 0
        for side, ends in enumerate(SIDES):
            on, basis = np.abs(at[:, side]) < FLAT, edge_basis(at[:, ends], order)
            bulges = np.linalg.pinv(basis[on]) @ moves[:, on]
            edge_bulges[skin.side_edges[rows, side], : order - 1] = bulges
            moves -= basis @ bulges
        if (inside := (at > FLAT).all(axis=1)).any():
            # The bulges of this order, written in those of the skin's.
            samples = np.random.default_rng(0).dirichlet([1, 1, 1], 4 * skin.degree**2)
            raised = np.linalg.lstsq(face_basis(samples, skin.degree), face_basis(samples, order))[0]
            face_bulges[rows] = raised @ np.linalg.pinv(face_basis(at[inside], order)) @ moves[:, inside]
    return replace(skin, edge_bulges=edge_bulges, face_bulges=face_bulges)


def is_curved(volumes: Volumes) -> bool:
    """Whether the geometry is a mesh with curved triangles."""
    nodes, at = volumes.surfaces.nodes, volumes.surfaces.at
    if nodes is None or at is None:
        return False
    return bool(np.abs(nodes[volumes.kept] - at @ volumes.corners).max() > FLAT * volumes.frame.size)


def of_volumes(volumes: Volumes) -> Covering:
    surfaces, frame = volumes.surfaces, volumes.frame
    faces = [
        TaggedFace(tag, (a, b))
        for tag, (a, b) in zip(volumes.tags.tolist(), volumes.sides.tolist(), strict=True)
    ]
    if model := surfaces.model:
        by_tag = dict(zip(surfaces.faces[volumes.kept].tolist(), faces, strict=True))
        return _of_model(lambda gmsh: _loaded(gmsh, model, by_tag, frame), frame)
    if is_curved(volumes):
        check_count(len(faces))
        return lambda spacing: _through_nodes(volumes, spacing.skin_degree)

    def polygons(gmsh: Any) -> dict[int, TaggedFace]:
        kinds = volumes.tags * (len(faces) + 1) + distinct(volumes.sides)[1]
        added = add_polygons(
            gmsh, (surfaces.points - frame.origin) / frame.size, surfaces.triangles[volumes.kept], kinds
        )
        gmsh.model.occ.synchronize()
        return {tag: faces[triangle] for tag, triangle in added.items()}

    return _of_model(polygons)
