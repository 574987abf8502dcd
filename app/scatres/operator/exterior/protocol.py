"""What B(k), its solvers and its results know of the space outside the mesh."""

from typing import NamedTuple, Protocol, Self

from numpy.typing import ArrayLike

from scatres.problem.array_types import Complex, Indices, Real


class Symbols(NamedTuple):
    """σ(k) for each column of U, along the last axis, and what a solver needs to remove its poles.

    Each σ is g/h, with g and h holomorphic off the branch cut. `dh` is h'/h and `dg` is g'/h.
    """

    sigma: Complex
    dh: Complex
    dg: Complex
    log_h: Complex

    @property
    def derivative(self) -> Complex:
        """σ'(k)."""
        return self.dg - self.sigma * self.dh


class Exterior(Protocol):
    """The DtN map U diag(σ(k)) Uᵀ on a circle or sphere of `radius`, cut off at the order `modes`.

    Column n of U holds the moments of the basis functions against the n-th harmonic, which has unit norm.
    """

    @property
    def radius(self) -> float: ...

    @property
    def modes(self) -> int: ...

    @property
    def orders(self) -> Indices:
        """The order of each column. They never fall, so a higher cut-off only appends columns."""

    def up_to(self, modes: int) -> Self:
        """The same map with another cut-off."""

    def symbols(self, k: ArrayLike) -> Symbols: ...

    def continued(self, log_k: complex) -> Symbols:
        """The symbols as functions of log k, with no jump for -2π < Im log k < π."""

    def leakage(self, k: ArrayLike) -> Real:
        """Im σ(k) at real k, accurate even where it is 1e-30 of Re σ."""


class Outside(Exterior, Protocol):
    """The same with its waves. Points are rows of the mesh's coordinates, measured from the centre."""

    @property
    def norm(self) -> float:
        """The norm over Γ_R of a harmonic whose norm over all directions is 1."""

    def harmonics(self, points: Real) -> Real:
        """Those harmonics in the directions of the `points`, with the columns along a new axis."""

    def outgoing(self, k: complex, traces: Complex, points: Real) -> Complex:
        """At `points` beyond Γ_R, the outgoing wave with the `traces` Uᵀu."""

    def radiated(self, k: ArrayLike, traces: Complex) -> Complex:
        """The amplitude of each harmonic in that wave's far field."""
