"""The modes of a result, kept as arrays."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple, overload

from dolfinx import fem

from scatres.meshing.domain import Domain, Level
from scatres.operator.algebra.pencil import Block
from scatres.operator.equations.assemble import Discretisation
from scatres.operator.equations.forms import with_ghosts
from scatres.operator.exterior.hankel import Complex
from scatres.results.rebuilt import Rebuilt
from scatres.results.site import Site


class Field(NamedTuple):
    """The `array` of a function on a site, and the `unknowns` of B(k) that it came from, if they are known.

    For scalar waves the two are one array. Both have the ghosts' values too.
    """

    array: Complex
    unknowns: Complex | None = None


def fields_of(
    discretisation: Discretisation, site: Site, order: int, k: complex, vectors: Block
) -> list[Field]:
    """The fields of `vectors`, which are normalised in the frame, normalised in the user's units."""
    equation, space = discretisation.equation, discretisation.space
    # B'(k) in the user's units is size^(dimension - 1) times that in the frame's.
    scale = discretisation.domain.frame.size ** ((1 - discretisation.kind.space.dimension) / 2)
    return [
        Field(equation.field(space, x, k, order, site.space), x) for x in with_ghosts(space, scale * vectors)
    ]


@dataclass(frozen=True, eq=False)
class Functions(Sequence[fem.Function]):
    """Fields on a site as DOLFINx functions, each made when it is asked for."""

    site: Site
    fields: tuple[Field, ...]

    def __len__(self) -> int:
        return len(self.fields)

    @overload
    def __getitem__(self, index: int) -> fem.Function: ...

    @overload
    def __getitem__(self, index: slice) -> "Functions": ...

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return Functions(self.site, self.fields[index])
        return self.site.function(self.fields[index].array, "mode")

    def __iter__(self) -> Iterator[fem.Function]:
        return (self[i] for i in range(len(self)))

    def __add__(self, other: Sequence[fem.Function]) -> Sequence[fem.Function]:
        if isinstance(other, Functions) and other.site is self.site:
            return Functions(self.site, self.fields + other.fields)
        return (*self, *other)

    def __radd__(self, other: Sequence[fem.Function]) -> Sequence[fem.Function]:
        return (*other, *self)


def _discretised(domain: Domain, level: Level) -> Discretisation:
    return Discretisation(domain, level, domain.mesh(level))


def kept(discretisation: Discretisation) -> Rebuilt[Discretisation]:
    """The mesh and B(k) that gave a result, for studies that go on from it."""
    domain = discretisation.domain
    return Rebuilt(domain.comm, partial(_discretised, domain, discretisation.level), discretisation)
