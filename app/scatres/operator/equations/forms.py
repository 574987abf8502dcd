"""The coefficients and measures of the UFL forms."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
import ufl
from dolfinx import fem, la
from numpy.typing import NDArray

from scatres.meshing.cells.distribute import TaggedMesh
from scatres.problem.geometry.frame import Frame
from scatres.problem.materials.physics import Coefficient


def in_cells(tagged: TaggedMesh, values: NDArray[Any], dtype: Any) -> fem.Function:
    """The function that has one of `values` in each cell."""
    cells = fem.functionspace(tagged.mesh, ("DG", 0))
    function = fem.Function(cells, dtype=dtype)
    function.x.array[cells.dofmap.list[: len(values), 0]] = values if dtype is np.complex128 else values.real
    return function


def field(tagged: TaggedMesh, frame: Frame, values: Mapping[int, Coefficient], dtype: Any) -> Any:
    """The coefficient that is `values[material]` in each material, as a UFL expression."""
    count = tagged.materials.max(initial=0) + 1

    def piecewise(table: Mapping[int, Any]) -> fem.Function:
        return in_cells(tagged, np.array([table.get(n, 0) for n in range(count)])[tagged.materials], dtype)

    result = piecewise({material: value for material, value in values.items() if not callable(value)})
    for material, value in values.items():
        if callable(value):
            origin = fem.Constant(tagged.mesh, frame.origin.astype(dtype))
            x = ufl.real(
                origin + fem.Constant(tagged.mesh, dtype(frame.size)) * ufl.SpatialCoordinate(tagged.mesh)
            )
            # A formula may be singular outside its own obstacle, so it is selected, not multiplied by zero.
            result = ufl.conditional(ufl.gt(ufl.real(piecewise({material: 1.0})), 0.5), value(x), result)
    return result


def _degree(space: fem.FunctionSpace) -> int:
    return int(space.ufl_element().embedded_superdegree)


def cell_measure(space: fem.FunctionSpace, revolved: bool) -> ufl.Measure:
    """Exact on straight cells; on curved ones its error falls faster than the discretisation's."""
    degree = _degree(space)
    straight = space.mesh.geometry.cmaps[0].degree == 1
    return ufl.dx(space.mesh, degree=2 * degree + (0 if straight else 2) + (2 if revolved else 0))


def facet_measure(space: fem.FunctionSpace, facets: NDArray[np.int32], degree: int) -> ufl.Measure:
    """The same subdomain number serves every wall, so that one compiled form does."""
    return ufl.ds(1, domain=space.mesh, subdomain_data=[(1, facets.ravel())], degree=degree)


def facets_of(tagged: TaggedMesh, tags: Iterable[int]) -> NDArray[np.int32]:
    """This rank's rows of (cell, local facet) with any of the `tags`.

    A wall that is wholly covered has none.
    """
    return np.concatenate(
        [np.zeros((0, 2), np.int32), *(tagged.facets[t] for t in tags if t in tagged.facets)]
    )


def facet_dofs(space: fem.FunctionSpace, facets: NDArray[np.int32]) -> NDArray[np.bool_]:
    """Which local unknowns, ghosts included, lie on the facets of any rank."""
    closure = np.array(space.ufl_element().entity_closure_dofs[space.mesh.topology.dim - 1])
    marks = la.vector(space.dofmap.index_map, dtype=np.float64)
    marks.array[space.dofmap.list[facets[:, :1], closure[facets[:, 1]]]] = 1
    marks.scatter_reverse(la.InsertMode.add)
    marks.scatter_forward()
    return marks.array > 0


def with_ghosts(space: fem.FunctionSpace, vectors: NDArray[Any]) -> Iterator[NDArray[Any]]:
    """Each column of this rank's rows, with the values of its ghosts appended."""
    vector = la.vector(space.dofmap.index_map, dtype=np.complex128)
    for column in vectors.T:
        vector.array[: len(column)] = column
        vector.scatter_forward()
        yield vector.array.copy()
