"""Scattering resonances of obstacles.

Names are loaded at first use, so that importing the package does not start MPI. This file keeps to
syntax that an old Python can run, so that such a Python gets a message.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from scatres.runtime.import_order import allow_any_import_order
from scatres.runtime.interpreter import require_python

if TYPE_CHECKING:
    from scatres.errors import AccuracyWarning, InputError, ScatresError, SetupError, SolverError
    from scatres.files.read.inputs import read_case, read_mesh
    from scatres.files.read.optical import read_material, read_permittivity
    from scatres.files.saved.spectrum import load
    from scatres.problem.geometry.shapes import (
        CircularArc,
        Curve,
        Disk,
        Ellipse,
        Kite,
        LShape,
        Polygon,
        Polyline,
        Square,
    )
    from scatres.problem.geometry.spline import Spline
    from scatres.problem.meshed import Group, MeshProblem
    from scatres.problem.obstacles import Obstacle, Problem
    from scatres.problem.solids.shapes import Box, Cylinder, Ellipsoid, Sphere, Torus
    from scatres.problem.sources import Dipole, NeumannData, PlaneWave, PointSource
    from scatres.results.spectrum import Resonance, Spectrum
    from scatres.studies.converge.study import converge
    from scatres.studies.discretise.study import discretise
    from scatres.studies.indicator.study import indicator_map
    from scatres.studies.modes.expansion import expansion
    from scatres.studies.modes.study import modes
    from scatres.studies.scatter.study import scatter
    from scatres.studies.sensitivity.study import sensitivity
    from scatres.studies.solve.study import solve
    from scatres.studies.track.study import track
    from scatres.studies.verify.study import verify

_HOMES = {
    "errors": ("AccuracyWarning", "InputError", "ScatresError", "SetupError", "SolverError"),
    "files.read.inputs": ("read_case", "read_mesh"),
    "files.read.optical": ("read_material", "read_permittivity"),
    "problem.solids.shapes": ("Box", "Cylinder", "Ellipsoid", "Sphere", "Torus"),
    "studies.discretise.study": ("discretise",),
    "files.saved.spectrum": ("load",),
    "problem.meshed": ("Group", "MeshProblem"),
    "problem.obstacles": ("Obstacle", "Problem"),
    "problem.geometry.shapes": (
        "CircularArc",
        "Curve",
        "Disk",
        "Ellipse",
        "Kite",
        "LShape",
        "Polygon",
        "Polyline",
        "Square",
    ),
    "problem.sources": ("Dipole", "NeumannData", "PlaneWave", "PointSource"),
    "problem.geometry.spline": ("Spline",),
    "studies.converge.study": ("converge",),
    "studies.modes.expansion": ("expansion",),
    "studies.indicator.study": ("indicator_map",),
    "studies.modes.study": ("modes",),
    "studies.scatter.study": ("scatter",),
    "studies.sensitivity.study": ("sensitivity",),
    "studies.solve.study": ("solve",),
    "results.spectrum": ("Resonance", "Spectrum"),
    "studies.track.study": ("track",),
    "studies.verify.study": ("verify",),
}

__all__ = [
    "AccuracyWarning", "Box", "CircularArc", "Curve", "Cylinder", "Dipole", "Disk", "Ellipse", "Ellipsoid",
    "Group", "InputError", "Kite", "LShape", "MeshProblem", "NeumannData", "Obstacle", "PlaneWave",
    "PointSource", "Polygon", "Polyline", "Problem", "Resonance", "ScatresError", "SetupError", "SolverError",
    "Spectrum", "Sphere", "Spline", "Square", "Torus", "converge", "discretise", "expansion", "indicator_map",
    "load", "modes", "read_case", "read_material", "read_mesh", "read_permittivity", "scatter", "sensitivity",
    "solve", "track", "verify",
]  # fmt: skip

allow_any_import_order()


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            if home != "errors":
                require_python()
            return getattr(import_module(f"scatres.{home}"), name)
    raise AttributeError(f"module 'scatres' has no attribute {name!r}")


def __dir__() -> "list[str]":
    return list(__all__)
