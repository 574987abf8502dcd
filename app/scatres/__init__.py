"""Scattering resonances of obstacles.

Names are loaded at first use, so that importing the package does not start MPI.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from scatres.errors import AccuracyWarning, InputError, ScatresError, SetupError, SolverError
    from scatres.problem.obstacles import Obstacle, Problem
    from scatres.problem.shapes import Curve, Disk, Ellipse, Kite, LShape, Polygon, Square
    from scatres.studies.solve import solve
    from scatres.studies.spectrum import Resonance, Spectrum

_HOMES = {
    "errors": ("AccuracyWarning", "InputError", "ScatresError", "SetupError", "SolverError"),
    "problem.obstacles": ("Obstacle", "Problem"),
    "problem.shapes": ("Curve", "Disk", "Ellipse", "Kite", "LShape", "Polygon", "Square"),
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
    "Square",
    "solve",
]


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"scatres.{home}"), name)
    raise AttributeError(f"module 'scatres' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
