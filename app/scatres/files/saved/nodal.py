"""A mesh and its modes as plain arrays, which owe nothing to DOLFINx's numbering, elements or ranks.

    points      the coordinates of each node
    cells       the nodes of each triangle or tetrahedron: the equispaced points of one degree, in VTK's order
    materials   the material of each cell
    facet_tags  for each cell, the tag of the facet opposite each vertex, or -1
    mode_0 ...  the value of each mode at each node; for Maxwell's equations by cell, node and component

The degree is the higher of the cells' and the elements', so the nodes' values determine both exactly.
"""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
import ufl
from dolfinx.mesh import create_mesh
from mpi4py import MPI
from numpy.typing import NDArray

from scatres.files.saved.blocks import Stream, deal
from scatres.files.saved.lattice import Lattice, equispaced, vtk_order
from scatres.meshing.cells.distribute import stay_partitioner
from scatres.meshing.cells.triangulation import INTERFACE, OUTER
from scatres.operator.exterior.hankel import Complex
from scatres.operator.sampling import border
from scatres.plots.cells import basis
from scatres.problem.kind import Kind
from scatres.results.fields import Field, Functions
from scatres.results.site import Site
from scatres.results.spectrum import Spectrum
from scatres.runtime.parallel import share

# For each array, a function that makes this rank's rows.
Rows = dict[str, Callable[[], NDArray[Any]]]
CELLS = {2: "triangle", 3: "tetrahedron"}
ORIENTED = "oriented cells"


def mode_orders(spectrum: Spectrum) -> dict[str, int]:
    """The names of the modes that are stored, and their orders.

    The number is the index in `spectrum.k`. A mode with sin mφ has the array of the one before it.
    """
    orders, first = dict[str, int](), 0
    for entry in spectrum.resonances:
        numbers = range(first, first + entry.multiplicity, 2 if entry.order else 1)
        orders |= {f"mode_{number}": entry.order or 0 for number in numbers}
        first += entry.multiplicity
    return orders


def mode_arrays(spectrum: Spectrum) -> dict[str, Complex]:
    """What the functions of those modes hold now, which the user may have changed."""
    names = mode_orders(spectrum)
    return {name: r.mode.x.array for i, r in enumerate(spectrum) if (name := f"mode_{i}") in names}


def _facet_table(site: Site, cells: int) -> NDArray[np.int32]:
    table = np.full((len(site.materials), site.kind.space.mesh_dimension + 1), INTERFACE)
    for tag, rows in site.facets.items():
        table[*rows.T] = tag
    return table[:cells].astype(np.int32)


def to_arrays(site: Site, modes: Mapping[str, Complex]) -> Rows:
    """Those that are stored, and the ORIENTED cells, which only ParaView needs."""
    lattice = Lattice(site.space, max(site.degree, site.mesh.geometry.cmaps[0].degree))
    count, order = len(lattice.own), vtk_order(site.mesh.topology.cell_name(), len(lattice.reference))

    def values(array: Complex) -> Complex:
        if lattice.space.value_shape:
            return lattice.in_cells(array)[:, np.argsort(order)]
        return lattice.values(array)[:, 0]

    return {
        "points": lattice.points,
        "cells": lattice.cells,
        ORIENTED: lattice.oriented_cells,
        "materials": lambda: site.materials[:count].astype(np.int64),
        **({"facet_tags": partial(_facet_table, site, count)} if site.fully_tagged else {}),
        **{name: partial(values, array) for name, array in modes.items()},
    }


def _mesh(comm: MPI.Comm, points: NDArray[np.float64], cells: NDArray[np.int64], element: Any) -> Any:
    stay = stay_partitioner(comm, len(cells)) if comm.size > 1 else None
    return create_mesh(comm, cells, ufl.Mesh(element), points, stay)


def from_arrays(
    comm: MPI.Comm, array: Callable[[str], Stream], names: Collection[str], kind: Kind, spectrum: Spectrum
) -> tuple[Site, list[Sequence[Any]]]:
    """The site, and the modes of each of the spectrum's resonances, from the arrays that rank 0 streams."""

    def my_share(length: int) -> NDArray[np.int64]:
        return np.arange(share(comm, length).start, share(comm, length).stop)

    points, cells = (deal(comm, partial(array, name), my_share) for name in ("points", "cells"))
    dimension, nodes = points.shape[1], cells.shape[1]
    degree = next(p for p in range(1, nodes) if math.comb(p + dimension, p) == nodes)
    element, order = equispaced(CELLS[dimension], degree, (dimension,)), vtk_order(CELLS[dimension], nodes)
    make_mesh = partial(
        _mesh, comm, points.astype(float), np.ascontiguousarray(cells[:, order], np.int64), element
    )
    mesh = make_mesh()

    def by_cell(name: str) -> NDArray[Any]:
        return deal(comm, partial(array, name), lambda _: mesh.topology.original_cell_index)

    tagged = "facet_tags" in names
    site = Site(comm, kind, degree, by_cell("materials"), {}, mesh, make_mesh, tagged, spectrum.units)
    space = site.space
    if tagged:
        table = by_cell("facet_tags")
        tags = {tag for own in comm.allgather(np.unique(table).tolist()) for tag in own} - {INTERFACE}
        site.facets.update({tag: np.argwhere(table == tag).astype(np.int32) for tag in sorted(tags)})
    else:
        site.facets[OUTER] = border(
            space, spectrum.settings["radius"], complex(*spectrum.settings["center"])
        )[0]
    weights = basis(element.basix_element, space.element.interpolation_points)

    def field(name: str) -> Field:
        if space.value_shape:
            values = by_cell(name)[:, order]
        else:
            values = deal(comm, partial(array, name), lambda _: mesh.geometry.input_global_indices)
            values = values[mesh.geometry.dofmaps[0], None]
        mode = site.new_function(np.zeros(1, complex), "mode")
        mode.x.array.reshape(-1, values.shape[2])[space.dofmap.list] = weights @ values
        mode.x.scatter_forward()
        return Field(mode.x.array.copy())

    fields = [own for name, m in mode_orders(spectrum).items() for own in [field(name)] * (2 if m else 1)]
    ends = np.cumsum([0, *(entry.multiplicity for entry in spectrum.resonances)])
    return site, [Functions(site, tuple(fields[i:j])) for i, j in pairwise(ends)]
