"""How a problem is to be discretised and solved."""

from dataclasses import dataclass

from scatres.errors import InputError
from scatres.problem.values import positive, store, whole

DEFAULT_TOL = 1e-6
# Past this degree, cells cost more to compile and assemble than halving them does.
MAX_DEGREE = 12
# About 12 GB with linear elements.
MAX_DOFS = 2_000_000


@dataclass(frozen=True, kw_only=True)
class Settings:
    """A tolerance, or with `degree` one fixed discretisation. Lengths are in the user's units."""

    tol: float = DEFAULT_TOL
    solver: str = "reduced"
    degree: int | None = None
    mesh_size: float | None = None
    refine: int = 0
    radius: float | None = None
    modes: int | None = None
    max_dofs: int = MAX_DOFS

    def __post_init__(self) -> None:
        store(self, tol=positive("tol", self.tol), refine=whole("refine", self.refine, 0, 30))
        store(self, max_dofs=whole("max_dofs", self.max_dofs, 1))
        if self.tol >= 1:
            raise InputError(f"tol is a relative error and must be below 1, such as 1e-6, not {self.tol:g}")
        if self.degree is not None:
            store(self, degree=whole("degree", self.degree, 1, MAX_DEGREE))
        if self.modes is not None:
            store(self, modes=whole("modes", self.modes, 0))
        for name in ("mesh_size", "radius"):
            if getattr(self, name) is not None:
                store(self, **{name: positive(name, getattr(self, name))})
