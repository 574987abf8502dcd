"""STEP and BREP files, through gmsh's OpenCASCADE kernel."""

import contextlib
import os
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial import ConvexHull

from scatres.errors import InputError
from scatres.files.read.solids.step import checked_step
from scatres.files.read.text import read_text
from scatres.meshing.gmsh_session import gmsh_model
from scatres.meshing.solids.cad import export_brep, import_brep
from scatres.problem.solids.polyhedra import Coordinates, near
from scatres.problem.solids.shapes import is_whole_brep

# Points along each curve, and each way across a face, among which the body's outermost are sought.
ALONG, ACROSS = 49, 25
# Faces that are straight in one direction, whose outermost points lie on their curves.
RULED = ("Plane", "Cylinder", "Cone")
# Loose faces whose edges are this share of the body apart, or less, are sewn together.
SEWING = 1e-6


@contextlib.contextmanager
def _hushed() -> Iterator[None]:
    """OpenCASCADE prints its complaints on the standard output, where they would spoil a JSON result."""
    sys.stdout.flush()
    kept = os.dup(1)
    try:
        with Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), 1)
        yield
    finally:
        os.dup2(kept, 1)
        os.close(kept)


def _load(gmsh: Any, text: str, is_step: bool) -> None:
    try:
        if is_step:
            with tempfile.TemporaryDirectory() as folder:
                (path := Path(folder, "body.step")).write_text(text, "ascii", "replace")
                gmsh.model.occ.importShapes(str(path), highestDimOnly=False)
        else:
            import_brep(gmsh, text, whole=True)
        gmsh.model.occ.synchronize()
    except Exception:  # gmsh raises nothing more precise, and names only the scratch file
        raise InputError("is damaged, or holds no shape that OpenCASCADE reads; export it again") from None


def _curve_points(model: Any, tag: int) -> Coordinates:
    (low,), (high,) = model.getParametrizationBounds(1, tag)
    count = 2 if model.getType(1, tag) == "Line" else ALONG
    return np.reshape(model.getValue(1, tag, np.linspace(low, high, count)), (-1, 3))


def _outermost(model: Any) -> Coordinates:
    """Points of the model's surface that span its convex hull."""
    points = [_curve_points(model, tag) for _, tag in model.getEntities(1)]
    for _, tag in model.getEntities(2):
        if model.getType(2, tag) not in RULED:
            low, high = model.getParametrizationBounds(2, tag)
            across = np.linspace(low, high, ACROSS)
            grid = [(u, v) for u in across[:, 0] for v in across[:, 1]]
            inside = [uv for uv in grid if model.isInside(2, tag, uv, parametric=True)]
            points.append(np.reshape(model.getValue(2, tag, np.ravel(inside)), (-1, 3)))
    cloud = np.vstack(points)
    return cloud[ConvexHull(cloud - cloud[0], qhull_options="QJ").vertices]


def _check_closed(model: Any) -> None:
    """Each curve of a closed surface bounds two faces, or one face twice, unless it is a mere point."""
    uses: dict[int, int] = {}
    for face in model.getEntities(2):
        for _, curve in model.getBoundary([face], combined=False, oriented=False):
            uses[curve] = uses.get(curve, 0) + 1
    extent = np.ptp(np.reshape(model.getBoundingBox(-1, -1), (2, 3)), axis=0).max()
    for curve in (curve for curve, count in uses.items() if count == 1):
        if np.ptp(points := _curve_points(model, curve), axis=0).max() > SEWING * extent:
            raise InputError(
                f"the surface is open {near(points.mean(axis=0))}: an edge has a face on one side only. "
                "Close it, and export it as a solid; a sheet needs a thickness"
            )


def _sew(model: Any) -> None:
    """Make solids of a file that has only faces."""
    if not model.getEntities(2):
        raise InputError(
            f"holds {'only curves' if model.getEntities(1) else 'no shape'}; export the solid itself"
        )
    extent = np.ptp(np.reshape(model.getBoundingBox(-1, -1), (2, 3)), axis=0).max()
    model.occ.healShapes([], SEWING * extent, False, False, False, sewFaces=True, makeSolids=True)
    model.occ.synchronize()
    _check_closed(model)
    if not model.getEntities(3):
        raise InputError("holds faces that enclose no body; export it as a solid")


def _keep_volumes(model: Any) -> None:
    """Remove sketches and axes. A sheet beside the solids would scatter too, so it is not passed over."""
    for _, tag in model.getEntities(2):
        if not len(model.getAdjacencies(2, tag)[0]):
            raise InputError(
                f"has a face {near(np.array(model.occ.getCenterOfMass(2, tag)))} that belongs to no solid; "
                "give it a thickness, or leave it out of the export"
            )
    for dim in (1, 0):
        model.occ.remove([e for e in model.getEntities(dim) if not len(model.getAdjacencies(*e)[0])])
        model.occ.synchronize()


def read_cad(path: Path) -> list[dict[str, Any]]:
    """One table for each body, in the file's order."""
    is_step = path.suffix.lower() != ".brep"
    text = read_text(path).strip() + "\n"
    if not is_step and not is_whole_brep(text):
        raise InputError(
            "is cut off, or is not a BREP file in text form; export it again, as text or as STEP"
        )
    options = {"Geometry.OCCScaling": 1, "Geometry.OCCImportLabels": 0}
    with _hushed(), gmsh_model(options) as gmsh:
        _load(gmsh, checked_step(text) if is_step else text, is_step)
        if not gmsh.model.getEntities(3):
            _sew(gmsh.model)
        _keep_volumes(gmsh.model)
        _check_closed(gmsh.model)
        bodies = [export_brep(gmsh, [volume]) for volume in gmsh.model.getEntities(3)]
    tables = []
    for brep in bodies:
        with gmsh_model(options) as gmsh:
            import_brep(gmsh, brep)
            gmsh.model.occ.synchronize()
            tables.append({"shape": "solid", "points": _outermost(gmsh.model).tolist(), "brep": brep})
    return tables
