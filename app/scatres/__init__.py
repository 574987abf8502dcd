"""Scattering resonances of obstacles.

Names are loaded at first use, so that importing the package does not start MPI. This file keeps to
syntax that an old Python can run, so that such a Python gets a message.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from scatres.runtime.interpreter import require_python

if TYPE_CHECKING:
    from scatres.errors import AccuracyWarning, InputError, ScatresError, SetupError, SolverError
    from scatres.files.inputs import read_case
    from scatres.problem.obstacles import Obstacle, Problem
    from scatres.problem.shapes import Curve, Disk, Ellipse, Kite, LShape, Polygon, Square
    from scatres.problem.spline import Spline
    from scatres.studies.solve import solve
    from scatres.studies.spectrum import Resonance, Spectrum

_HOMES = {
    "errors": ("AccuracyWarning", "InputError", "ScatresError", "SetupError", "SolverError"),
    "files.inputs": ("read_case",),
    "problem.obstacles": ("Obstacle", "Problem"),
    "problem.shapes": ("Curve", "Disk", "Ellipse", "Kite", "LShape", "Polygon", "Square"),
    "problem.spline": ("Spline",),
    "studies.solve": ("solve",),
    "studies.spectrum": ("Resonance", "Spectrum"),
}

__all__ = [
    "AccuracyWarning",
    "Curve",
    "Disk",
    "Ellipse",
    "InputError",
    "Kite",
    "LShape",
    "Obstacle",
    "Polygon",
    "Problem",
    "Resonance",
    "ScatresError",
    "SetupError",
    "SolverError",
    "Spectrum",
    "Spline",
    "Square",
    "read_case",
    "solve",
]


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            if home != "errors":
                require_python()
            return getattr(import_module(f"scatres.{home}"), name)
    raise AttributeError(f"module 'scatres' has no attribute {name!r}")


def __dir__() -> "list[str]":
    return list(__all__)
