"""Scattering resonances of obstacles.

Names are loaded at first use, so that importing the package does not start MPI. This file keeps to
syntax that an old Python can run, so that such a Python gets a message.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from scatres.runtime.interpreter import require_python

if TYPE_CHECKING:
    from scatres.errors import AccuracyWarning, InputError, ScatresError, SetupError, SolverError
    from scatres.files.inputs import read_case, read_mesh
    from scatres.files.saved import load
    from scatres.problem.meshed import Group, MeshProblem
    from scatres.problem.obstacles import Obstacle, Problem
    from scatres.problem.shapes import Curve, Disk, Ellipse, Kite, LShape, Polygon, Square
    from scatres.problem.sources import NeumannData, PlaneWave, PointSource
    from scatres.problem.spline import Spline
    from scatres.studies.converge import converge
    from scatres.studies.expansion import expansion
    from scatres.studies.indicator import indicator_map
    from scatres.studies.mode import modes
    from scatres.studies.scatter import scatter
    from scatres.studies.sensitivity import sensitivity
    from scatres.studies.solve import solve
    from scatres.studies.spectrum import Resonance, Spectrum
    from scatres.studies.track import track
    from scatres.studies.verify import verify

_HOMES = {
    "errors": ("AccuracyWarning", "InputError", "ScatresError", "SetupError", "SolverError"),
    "files.inputs": ("read_case", "read_mesh"),
    "files.saved": ("load",),
    "problem.meshed": ("Group", "MeshProblem"),
    "problem.obstacles": ("Obstacle", "Problem"),
    "problem.shapes": ("Curve", "Disk", "Ellipse", "Kite", "LShape", "Polygon", "Square"),
    "problem.sources": ("NeumannData", "PlaneWave", "PointSource"),
    "problem.spline": ("Spline",),
    "studies.converge": ("converge",),
    "studies.expansion": ("expansion",),
    "studies.indicator": ("indicator_map",),
    "studies.mode": ("modes",),
    "studies.scatter": ("scatter",),
    "studies.sensitivity": ("sensitivity",),
    "studies.solve": ("solve",),
    "studies.spectrum": ("Resonance", "Spectrum"),
    "studies.track": ("track",),
    "studies.verify": ("verify",),
}

__all__ = [
    "AccuracyWarning", "Curve", "Disk", "Ellipse", "Group", "InputError", "Kite", "LShape", "MeshProblem",
    "NeumannData", "Obstacle", "PlaneWave", "PointSource", "Polygon", "Problem", "Resonance", "ScatresError",
    "SetupError", "SolverError", "Spectrum", "Spline", "Square", "converge", "expansion", "indicator_map",
    "load", "modes", "read_case", "read_mesh", "scatter", "sensitivity", "solve", "track", "verify",
]  # fmt: skip


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            if home != "errors":
                require_python()
            return getattr(import_module(f"scatres.{home}"), name)
    raise AttributeError(f"module 'scatres' has no attribute {name!r}")


def __dir__() -> "list[str]":
    return list(__all__)
