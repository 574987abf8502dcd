"""Functions on a curved mesh, evaluated at the centres of pixels.

Each rank fills the pixels in its own cells, and only pictures travel, however fine the mesh is.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from dolfinx.fem import Function, FunctionSpace
from dolfinx.mesh import Mesh
from mpi4py import MPI
from numpy.typing import NDArray
from scipy.sparse import csr_array

from scatres.meshing.cells.triangulation import Indices
from scatres.operator.exterior.hankel import Real
from scatres.operator.facets import map_element
from scatres.operator.locating import nodes_of
from scatres.plots.cells import basis
from scatres.plots.pieces import Triangles
from scatres.problem.geometry.shapes import Points
from scatres.runtime.parallel import total

# A pixel's centre on a side that two pieces share must not be rounded out of both.
SLACK = 1e-9
# Pixels whose basis functions are tabulated at a time, to bound the memory.
BATCH = 10_000


class Grid(NamedTuple):
    """Pixels that are `step` wide and `tall` times as tall, from the lower left `corner` on."""

    corner: complex
    step: float
    columns: int
    rows: int
    tall: float = 1.0

    @staticmethod
    def over(low: Real, high: Real, pixels: int, tall: float = 1.0) -> "Grid":
        """With this many pixels along the longer side of the box."""
        step = float(((high - low) / [1, tall]).max()) / pixels
        sides = np.array([step, step * tall])
        columns, rows = counts = np.maximum(1, np.rint((high - low) / sides)).astype(int)
        return Grid(complex(*(low + high - sides * counts) / 2), step, int(columns), int(rows), tall)

    def right_half(self) -> "Grid":
        """Of a grid that is centred on an axis of revolution."""
        return self._replace(corner=1j * self.corner.imag, columns=max(1, self.columns // 2))

    @property
    def extent(self) -> tuple[float, float, float, float]:
        far = self.corner + self.step * complex(self.columns, self.tall * self.rows)
        return self.corner.real, far.real, self.corner.imag, far.imag


def _cross(a: Points, b: Points) -> Real:
    return a.real * b.imag - a.imag * b.real


def _covered(x: Real, grid: Grid) -> tuple[Indices, Indices, Real]:
    """For the pixels in triangles: the triangle, the pixel's number and its barycentric coordinates."""
    across, up = x[..., 0] - grid.corner.real, (x[..., 1] - grid.corner.imag) / grid.tall
    corners = (across + 1j * up) / grid.step - (0.5 + 0.5j)
    xy, limit = np.stack([corners.real, corners.imag]), np.array([[grid.columns], [grid.rows]])
    low = np.ceil(xy.min(axis=2) - SLACK).clip(0, limit).astype(int)
    width, height = np.floor(xy.max(axis=2) + SLACK).clip(-1, limit - 1).astype(int) - low + 1
    a, b, c = corners.T
    area = _cross(b - a, c - a)
    counts = width * height * (area != 0)
    at = np.repeat(np.arange(len(corners)), counts)
    row, column = np.divmod(np.arange(len(at)) - (np.cumsum(counts) - counts)[at], width[at])
    column, row = column + low[0, at], row + low[1, at]
    offset = column + 1j * row - a[at]
    s, t = _cross(offset, (c - a)[at]) / area[at], _cross((b - a)[at], offset) / area[at]
    weights = np.column_stack([1 - s - t, s, t])
    inside = weights.min(axis=1) >= -SLACK
    return at[inside], (row * grid.columns + column)[inside], weights[inside]


def _highest(comm: MPI.Comm, local: NDArray[Any]) -> NDArray[Any]:
    result = local.copy()
    comm.Allreduce(MPI.IN_PLACE, result, MPI.MAX)
    return result


class Raster:
    """The pixels of a `grid` that `triangles` cover. Where those overlap, the nearest is seen.

    This rank's pixels are `numbers`, in its `cells` at the coordinates `reference`; on a surface, on the
    local `facets`.
    """

    def __init__(self, mesh: Mesh, grid: Grid, triangles: Iterable[Triangles]) -> None:
        count = grid.columns * grid.rows
        depth, reference = np.full(count, -np.inf), np.zeros((count, mesh.topology.dim))
        cells, facets = np.zeros((2, count), int)
        for some in triangles:
            at, numbers, weights = _covered(some.x, grid)
            if some.beyond is not None:
                kept = (weights * some.beyond[at]).sum(axis=1) <= 0
                at, numbers, weights = at[kept], numbers[kept], weights[kept]
            near = np.zeros(len(at)) if some.facets is None else (weights * some.x[at, :, 2]).sum(axis=1)
            np.maximum.at(depth, numbers, near)
            at, numbers, weights = (part[near == depth[numbers]] for part in (at, numbers, weights))
            cells[numbers], reference[numbers] = some.cells[at], np.vecmat(weights, some.reference[at])
            facets[numbers] = 0 if some.facets is None else some.facets[at]
        seen = np.isfinite(depth) & (depth == _highest(mesh.comm, depth))
        owners = _highest(mesh.comm, np.where(seen, mesh.comm.rank, -1))
        self.mesh, self.grid, self.empty = mesh, grid, (owners < 0).reshape(grid.rows, grid.columns)
        self.numbers = own = np.flatnonzero(owners == mesh.comm.rank)
        self.cells, self.facets, self.reference = cells[own], facets[own], reference[own]
        self._matrices: dict[tuple[int, bool], tuple[FunctionSpace, csr_array]] = {}

    def image(self, local: NDArray[Any]) -> NDArray[Any]:
        """All pixels in rows from the bottom up, given this rank's. Those that are `empty` are 0."""
        whole = np.zeros((self.empty.size, *local.shape[1:]), local.dtype)
        whole[self.numbers] = local
        return total(self.mesh.comm, whole).reshape(*self.empty.shape, *local.shape[1:])

    def _batches(self) -> list[Indices]:
        return np.array_split(np.arange(len(self.numbers)), len(self.numbers) // BATCH + 1)

    def normals(self) -> tuple[Real, Real]:
        """At this rank's pixels of a surface, the unit normal into the cell: in space, and in the cell."""
        inward, normals = np.vstack([-np.ones(3), np.eye(3)]), np.zeros((2, len(self.numbers), 3))
        for at in filter(len, self._batches()):
            slopes = map_element(self.mesh).tabulate(1, self.reference[at])[1:, :, :, 0].swapaxes(0, 1)
            nodes = nodes_of(self.mesh, self.cells[at])
            inverses = np.linalg.inv(slopes @ (nodes - nodes[:, :1]))
            normal = np.matvec(inverses, inward[self.facets[at]])
            normal /= np.linalg.norm(normal, axis=1, keepdims=True)
            normals[:, at] = normal, np.vecmat(normal, inverses)
        return normals[0], normals[1]

    def _matrix(self, space: FunctionSpace, across: bool) -> csr_array:
        element, unknowns = space.element.basix_element, space.dofmap.list[self.cells]
        weights, directions = np.empty(unknowns.shape), self.normals()[1] if across else None
        for at in filter(len, self._batches()):
            if directions is None:
                weights[at] = basis(element, self.reference[at])
            else:
                slopes = element.tabulate(1, self.reference[at])[1:, :, :, 0]
                weights[at] = np.einsum("ipn,pi->pn", slopes, directions[at])
        index_map, starts = space.dofmap.index_map, unknowns.shape[1] * np.arange(len(unknowns) + 1)
        shape = len(unknowns), index_map.size_local + index_map.num_ghosts
        return csr_array((weights.ravel(), unknowns.ravel(), starts), shape)

    def values(self, function: Function, across: bool = False) -> NDArray[np.complex128]:
        """The function's components, along a last axis; or if `across`, their normal derivatives."""
        space = function.function_space
        if (key := (id(space), across)) not in self._matrices:
            self._matrices[key] = space, self._matrix(space, across)
        nodal = function.x.array.astype(complex).reshape(-1, space.dofmap.index_map_bs)
        return self.image((self._matrices[key][1] @ nodal.view(float)).view(complex))
