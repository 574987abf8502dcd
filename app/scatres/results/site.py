"""Where a result's fields live: a mesh in the user's coordinates, with its space and its tags."""

import weakref
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import dolfinx
import numpy as np
from dolfinx import fem, la
from mpi4py import MPI
from numpy.typing import NDArray

from scatres.meshing.cells.triangulation import Indices
from scatres.operator.equations import equation_of
from scatres.operator.equations.assemble import Discretisation
from scatres.operator.exterior.hankel import Complex
from scatres.operator.sources.channels import Channel
from scatres.problem.geometry.frame import Frame
from scatres.problem.kind import Kind
from scatres.problem.units import Units
from scatres.results.context import CHANNELS, CONTEXTS, Context
from scatres.results.rebuilt import Rebuilt
from scatres.runtime.compiled_objects import copied_vector, with_coordinates


def users_mesh(mesh: Any, frame: Frame) -> Any:
    """The same cells, node for node, moved out of the frame."""
    return with_coordinates(mesh, mesh.geometry.x[:, : mesh.topology.dim] * frame.size + frame.origin)


@dataclass(eq=False)
class _Live:
    """The DOLFINx objects of a site, and the functions handed out, by the identity of their arrays."""

    space: fem.FunctionSpace
    template: la.Vector
    functions: dict[int, tuple[Complex, fem.Function]] = field(default_factory=dict)

    def release(self) -> None:
        """What the user has done to a function stays done."""
        for array, function in self.functions.values():
            array[:] = function.x.array


class _Maker:
    """Makes the DOLFINx objects. A mesh or a space that the user still holds is used again."""

    def __init__(self, comm: MPI.Comm, element: Any, context: Context, make_mesh: Callable[[], Any]) -> None:
        self.comm, self.element, self.context, self.make_mesh = comm, element, context, make_mesh
        self.held: list[Callable[[], Any]] = [lambda: None] * 2

    def __call__(self, mesh: Any = None) -> _Live:
        space = None
        if mesh is None:
            mesh, space = (
                item if self.comm.allreduce(item is not None, MPI.LAND) else None
                for item in [held() for held in self.held]
            )
        mesh = mesh or self.make_mesh()
        space = space or fem.functionspace(mesh, self.element)
        CONTEXTS[mesh] = self.context
        self.held = [weakref.ref(mesh), weakref.ref(space)]
        return _Live(space, la.vector(space.dofmap.index_map, space.dofmap.index_map_bs, np.complex128))


class Site:
    """The mesh is `mesh` for now, and comes from `make_mesh` later. Its element is that of the `kind`.

    `materials` has the number of each local cell's medium. `facets` has rows of (cell, local facet) by tag;
    unless it is `fully_tagged`, only for Γ_R. Pictures are labelled in the `units`.
    """

    def __init__(
        self,
        comm: MPI.Comm,
        kind: Kind,
        degree: int,
        materials: Indices,
        facets: dict[int, NDArray[np.int32]],
        mesh: Any,
        make_mesh: Callable[[], Any],
        fully_tagged: bool = True,
        units: Units = Units(),  # noqa: B008 (frozen)
    ) -> None:
        self.comm, self.kind, self.equation, self.degree = comm, kind, equation_of(kind), degree
        self.materials, self.facets, self.fully_tagged = materials, facets, fully_tagged
        # On a body of revolution, the azimuthal order of each mode, by the identity of its array.
        self.orders: dict[int, int | None] = {}
        context = Context(self.kind.space.revolved, units, facets, materials, kind.wave.symbol)
        maker = _Maker(comm, self.equation.field_element(degree), context, make_mesh)
        self._live = Rebuilt(comm, maker, maker(mesh), _Live.release)

    @staticmethod
    def of(discretisation: Discretisation) -> "Site":
        domain, level, tagged = discretisation.domain, discretisation.level, discretisation.tagged
        return Site(
            domain.comm,
            domain.scene.kind,
            level.degree,
            tagged.materials,
            tagged.facets,
            users_mesh(tagged.mesh, domain.frame),
            lambda: users_mesh(domain.mesh(level).mesh, domain.frame),
            units=domain.scene.units,
        )

    @property
    def space(self) -> fem.FunctionSpace:
        return self._live.value.space

    @property
    def mesh(self) -> Any:
        return self.space.mesh

    def new_function(
        self, array: Complex, name: str, order: int | None = None, sine: bool = False
    ) -> fem.Function:
        """A function with a copy of `array`, which has the ghosts' values too. It costs no communicator.

        On a body of revolution, pictures multiply it by cos mφ or sin mφ of the `order`.
        """
        live = self._live.value
        function = fem.Function(live.space, copied_vector(live.template), name)
        function.x.array[:] = array
        if order is not None and self.kind.space.revolved:
            CHANNELS[function] = Channel(order, sine)
        return function

    def function(self, array: Complex, name: str) -> fem.Function:
        """The same, but the same object each time."""
        functions = self._live.value.functions
        if id(array) not in functions:
            functions[id(array)] = array, self.new_function(array, name, self.orders.get(id(array)))
        return functions[id(array)][1]

    def cell_tags(self) -> Any:
        mesh = self.mesh
        cells = np.arange(len(self.materials), dtype=np.int32)
        return dolfinx.mesh.meshtags(mesh, mesh.topology.dim, cells, self.materials.astype(np.int32))

    def facet_tags(self) -> Any:
        if not self.fully_tagged:
            return None
        mesh = self.mesh
        dimension = mesh.topology.dim
        mesh.topology.create_entities(dimension - 1)
        mesh.topology.create_connectivity(dimension - 1, dimension)
        numbers = mesh.topology.connectivity(dimension, dimension - 1).array.reshape(-1, dimension + 1)
        tags = np.repeat(list(self.facets), [len(rows) for rows in self.facets.values()]).astype(np.int32)
        entities, first = np.unique(
            numbers[tuple(np.concatenate(list(self.facets.values())).T)], return_index=True
        )
        return dolfinx.mesh.meshtags(mesh, dimension - 1, entities, tags[first])
