"""The eigenpairs of a discretisation, which may fall into independent searches.

Each azimuthal order of a body of revolution is a problem of its own, and a region may be cut into boxes.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import batched
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scatres.operator.algebra.factors import Factor
from scatres.operator.algebra.groups import most_groups, side_by_side
from scatres.operator.algebra.nonlinear import Operator
from scatres.operator.equations.assemble import Discretisation
from scatres.operator.exterior.hankel import Complex
from scatres.problem.region import Region
from scatres.solvers.eigenpairs import Count, Eigenpairs


class Search(NamedTuple):
    """One order in one box. If `mirrored`, the values are sought at -conj(k), where B has no branch cut.

    If it has `pieces`, only those parts of the box are searched.
    """

    order: int
    box: Region
    mirrored: bool = False
    pieces: tuple[Region, ...] = ()

    def facing(self, k: Complex) -> Complex:
        """From the user's k to the box's, or back."""
        return -k.conj() if self.mirrored else k


@dataclass(frozen=True, eq=False)
class Solution:
    """The `pairs` of all searches in the frame's units, the order of each, and each search's `responses`."""

    discretisation: Discretisation
    pairs: Eigenpairs
    orders: NDArray[np.int64]
    responses: dict[Search, Complex]
    # For each search, what the argument principle counts, and how many were found.
    counts: dict[Search, tuple[int | None, int]]
    # For each search, whether its box was cut into windows.
    sliced: dict[Search, bool]

    @staticmethod
    def joined(discretisation: Discretisation, found: dict[Search, Eigenpairs]) -> "Solution":
        parts = list(found.values())
        orders = np.repeat([search.order for search in found], [len(part.k) for part in parts]).astype(int)
        responses = {search: part.count.responses for search, part in found.items()}
        tallies = {search: (part.count.expected, len(part.k)) for search, part in found.items()}
        sliced = {search: part.count.sliced for search, part in found.items()}
        if len(parts) == 1:
            return Solution(discretisation, parts[0], orders, responses, tallies, sliced)
        counts = [part.count.expected for part in parts]
        expected = None if None in counts else sum(count or 0 for count in counts)
        arrays = {
            name: np.concatenate([getattr(part, name) for part in parts], axis=-1)
            for name in ("k", "vectors", "residuals", "errors")
        }
        notes = tuple(dict.fromkeys(note for part in parts for note in part.notes))
        pairs = replace(parts[0], **arrays, count=parts[0].count._replace(expected=expected), notes=notes)
        return Solution(discretisation, pairs, orders, responses, tallies, sliced)

    def by_order(self) -> Iterator[tuple[int, NDArray[np.intp]]]:
        """Each order that has values, with their indices."""
        for order in np.unique(self.orders).tolist():
            yield order, np.flatnonzero(self.orders == order)


def _mirrored(factor: Factor) -> Factor:
    parts = (factor.numerator, factor.denominator)
    return Factor(*(tuple((-1) ** n * complex(c).conjugate() for n, c in enumerate(part)) for part in parts))


def _mirror_image(operator: Operator) -> Operator:
    """conj B(-conj k). The map of a sphere is its own mirror image."""
    terms = [replace(term, factor=_mirrored(term.factor)) for term in operator.pencil.terms]
    return replace(operator, pencil=replace(operator.pencil, terms=terms))


def _own(search: Search, pairs: Eigenpairs, alone: bool) -> Eigenpairs:
    """The pairs as values of the user's k. A box that was widened gives back what is its neighbour's."""
    if alone:
        return pairs
    at = np.flatnonzero(search.box.encloses(pairs.k))
    expected = None if pairs.count.expected is None else pairs.count.expected - (len(pairs.k) - len(at))
    vectors = 1j * pairs.vectors[:, at].conj() if search.mirrored else pairs.vectors[:, at]
    count: Count = pairs.count._replace(expected=expected)
    k = search.facing(pairs.k[at])
    return replace(
        pairs, k=k, vectors=vectors, residuals=pairs.residuals[at], errors=pairs.errors[at], count=count
    )


def solved(
    discretisation: Discretisation,
    searches: Sequence[Search],
    solve: Callable[[Operator, Search], Eigenpairs],
) -> Solution:
    """All `searches`, which are dealt out to groups of ranks if there are several."""
    comm, alone = discretisation.domain.comm, len({search[1:] for search in searches}) == 1

    def operator_of(search: Search) -> Operator:
        operator = discretisation.operator_of(search.order)
        return _mirror_image(operator) if search.mirrored else operator

    def pairs_of(number: int, operator: Operator) -> list[Eigenpairs]:
        return [_own(batch[number], solve(operator, batch[number]), alone)]

    found: dict[Search, Eigenpairs] = {}
    for batch in batched(searches, most_groups(comm, discretisation.size)):
        shares = side_by_side([operator_of(search) for search in batch], pairs_of)
        found |= {search: pairs for search, (pairs,) in zip(batch, shares, strict=True)}
    return Solution.joined(discretisation, found)
