"""From B(k) and a box to eigenpairs. Every solver is a `Solver`: (Operator, Task) -> Eigenpairs."""

from importlib import import_module
from typing import TYPE_CHECKING

from scatres.errors import InputError

if TYPE_CHECKING:
    from scatres.solvers.eigenpairs import Solver

# Each name's module has a function `solve`.
_MODULES = {"reduced": "reduced.solver"}
SOLVERS = tuple(_MODULES)


def solver_named(name: str) -> "Solver":
    if name not in SOLVERS:
        raise InputError(f"solver must be one of {', '.join(SOLVERS)}, not {name!r}")
    solver: Solver = import_module(f"scatres.solvers.{_MODULES[name]}").solve
    return solver
