"""How a problem is to be discretised and solved."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from scatres.errors import InputError
from scatres.problem.kind import PLANE
from scatres.problem.values import positive, store, whole

# Past this degree, cells cost more to compile and assemble than halving them does.
MAX_DEGREE = 12
# About 12 GB with linear elements.
MAX_DOFS = 2_000_000


def _orders(given: Any) -> tuple[int, ...]:
    listed = list(given) if hasattr(given, "__iter__") and not isinstance(given, str) else [given]
    if not listed:
        raise InputError("orders must list one or more azimuthal orders, such as [0, 1]")
    return tuple(sorted({whole("each of the orders, which stands for ±m,", m, 0) for m in listed}))


@dataclass(frozen=True, kw_only=True)
class Settings:
    """A tolerance, or with `degree` one fixed discretisation. Lengths are in the user's units."""

    tol: float = PLANE.tol
    solver: str = "reduced"
    degree: int | None = None
    mesh_size: float | None = None
    refine: int = 0
    radius: float | None = None
    modes: int | None = None
    max_dofs: int = MAX_DOFS
    orders: Sequence[int] | None = None
    band: Sequence[Any] | None = None
    min_q: float | None = None

    def __post_init__(self) -> None:
        store(self, tol=positive("tol", self.tol), refine=whole("refine", self.refine, 0, 30))
        store(self, max_dofs=whole("max_dofs", self.max_dofs, 1))
        if self.tol >= 1:
            raise InputError(f"tol is a relative error and must be below 1, such as 1e-6, not {self.tol:g}")
        if self.degree is not None:
            store(self, degree=whole("degree", self.degree, 1, MAX_DEGREE))
        if self.modes is not None:
            store(self, modes=whole("modes", self.modes, 0))
        if self.orders is not None:
            store(self, orders=_orders(self.orders))
        if self.band is not None:
            if isinstance(self.band, str) or not hasattr(self.band, "__len__") or len(self.band) != 2:
                raise InputError(f'band must be two ends, such as ["200 Hz", "2 kHz"], not {self.band!r}')
            store(self, band=tuple(self.band))
        for name in ("mesh_size", "radius", "min_q"):
            if getattr(self, name) is not None:
                store(self, **{name: positive(name, getattr(self, name))})
