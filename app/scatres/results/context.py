"""What a result's DOLFINx meshes and functions stand for, so that a picture needs nothing but a function."""

from typing import TYPE_CHECKING, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from scatres.operator.sources.channels import Channel
from scatres.problem.units import Units

if TYPE_CHECKING:
    from dolfinx.fem import Function
    from dolfinx.mesh import Mesh


class Context(NamedTuple):
    """Whether a mesh is a meridian section, its units, its (cell, facet) by tag, and each cell's medium.

    The `symbol` is that of its modes and fields.
    """

    revolved: bool = False
    units: Units = Units()
    facets: dict[int, NDArray[np.int32]] | None = None
    materials: NDArray[np.int64] | None = None
    symbol: str = "u"


CONTEXTS: "WeakKeyDictionary[Mesh, Context]" = WeakKeyDictionary()
# The channel of each function on a meridian section.
CHANNELS: "WeakKeyDictionary[Function, Channel]" = WeakKeyDictionary()


def context_of(mesh: "Mesh") -> Context:
    return CONTEXTS.get(mesh, Context())


def materials_of(mesh: "Mesh") -> NDArray[np.int64]:
    """The material of each cell that this rank owns; 0, the open medium, in a mesh of no result."""
    count, materials = mesh.topology.index_map(mesh.topology.dim).size_local, context_of(mesh).materials
    return np.zeros(count, np.int64) if materials is None else materials[:count]
