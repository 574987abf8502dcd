"""Finite element functions at points, and on the facets of curved cells."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import basix
import numpy as np
from dolfinx import fem, la
from mpi4py import MPI
from numpy.typing import NDArray
from scipy.sparse import csr_array

from scatres.meshing.cells.triangulation import SIDES, Indices
from scatres.operator.algebra.pencil import Block
from scatres.operator.exterior.hankel import Real
from scatres.operator.facets import FacetRule, facet_rule, map_element, mapped
from scatres.operator.locating import SLACK, nodes_of
from scatres.runtime.parallel import total


@dataclass(frozen=True, eq=False)
class Samples:
    """The same `points` on every rank. `matrix` holds this rank's basis functions there, a column each."""

    comm: MPI.Comm
    points: Real
    matrix: csr_array

    def of(self, block: Block) -> Block:
        """The values of the functions whose unknowns are `block`, on every rank."""
        return total(self.comm, self.matrix @ block[: self.matrix.shape[1]])


class Rule(NamedTuple):
    """A quadrature rule on the facets of all ranks, one after another. `normals` point out of the cells."""

    points: Real
    normals: Real
    weights: Real


@dataclass(frozen=True, eq=False)
class Surface(Samples):
    """A rule, with the basis functions at its points."""

    rule: Rule


def _joined(comm: MPI.Comm, local: NDArray[Any]) -> NDArray[Any]:
    return np.concatenate(comm.allgather(local))


def basis_matrix(
    space: fem.FunctionSpace, rows: Indices, cells: Indices, basis: Real, count: int
) -> csr_array:
    """From the `basis` values that each rank has in its `cells`, to the columns that each rank owns."""
    comm, index_map = space.mesh.comm, space.dofmap.index_map
    numbers = np.append(np.arange(*index_map.local_range), index_map.ghosts)[space.dofmap.list[cells]]
    rows = _joined(comm, np.repeat(rows, numbers.shape[1]))
    columns, values = _joined(comm, numbers.ravel()) - index_map.local_range[0], _joined(comm, basis.ravel())
    own = (columns >= 0) & (columns < index_map.size_local)
    return csr_array((values[own], (rows[own], columns[own])), (count, index_map.size_local))


def around_facets(mesh: Any, values: NDArray[Any]) -> Real:
    """For each facet of each of this rank's cells, the sum of `values` over the cells that have it."""
    topology, dimension = mesh.topology, mesh.topology.dim
    topology.create_entities(dimension - 1)
    facets = topology.connectivity(dimension, dimension - 1).array.reshape(-1, dimension + 1)[: len(values)]
    sums = la.vector(topology.index_map(dimension - 1), dtype=np.float64)
    sums.array[:] = np.bincount(facets.ravel(), np.repeat(values, dimension + 1), len(sums.array))
    sums.scatter_reverse(la.InsertMode.add)
    sums.scatter_forward()
    return sums.array[facets]


def border(space: fem.FunctionSpace, radius: float, center: complex, chosen: Any = True) -> tuple[Any, Any]:
    """The sides, as rows of (cell, local facet), around the `chosen` cells: on the circle, and the others."""
    mesh: Any = space.mesh
    chosen = np.broadcast_to(chosen, mesh.topology.index_map(2).size_local)
    facets = np.argwhere((around_facets(mesh, chosen) == 1) & chosen[:, None]).astype(np.int32)
    ends = np.take_along_axis(nodes_of(mesh, facets[:, 0]) @ [1, 1j], SIDES[facets[:, 1]], axis=1)
    on_circle = (np.abs(ends - center) > (1 - SLACK) * radius).all(axis=1)
    return facets[on_circle], facets[~on_circle]


def _gauss(mesh: Any, facets: NDArray[np.int32], count: int) -> FacetRule:
    return facet_rule(mesh, facets, 2 * count - 1)


def rule_on(mesh: Any, facets: NDArray[np.int32], count: int) -> Rule:
    """Gauss's rule with `count` points across each of every rank's `facets`."""
    rule, dimension = _gauss(mesh, facets, count), mesh.topology.dim
    outwards = np.empty(rule.points.shape)
    for side, outward in enumerate(basix.cell.facet_outward_normals(map_element(mesh).cell_type)):
        at = facets[:, 1] == side
        outwards[at] = outward @ np.linalg.inv(mapped(mesh, facets[at, 0], rule.reference[side])[1])
    outwards /= np.linalg.norm(outwards, axis=-1, keepdims=True)
    parts = rule.points.reshape(-1, dimension), outwards.reshape(-1, dimension), rule.weights.ravel()
    return Rule(*(_joined(mesh.comm, part) for part in parts))


def on_facets(space: fem.FunctionSpace, facets: NDArray[np.int32], count: int) -> Surface:
    """That rule, with the basis functions at its points."""
    mesh, (cells, sides), rule = space.mesh, facets.T, rule_on(space.mesh, facets, count)
    table = _gauss(mesh, facets[:0], count).tabulated(space.element.basix_element)[..., 0]
    counts = mesh.comm.allgather(len(cells) * table.shape[1])
    rows = sum(counts[: mesh.comm.rank]) + np.arange(counts[mesh.comm.rank])
    matrix = basis_matrix(space, rows, np.repeat(cells, table.shape[1]), table[sides], sum(counts))
    return Surface(mesh.comm, rule.points, matrix, rule)
