"""The right-hand side f of B(k) z = f, and that of wall data. Wavenumbers are in the units of the frame."""

from typing import Protocol

import numpy as np

from scatres.errors import InputError
from scatres.meshing.cells.triangulation import Indices
from scatres.operator.algebra.pencil import Block
from scatres.operator.equations.assemble import Discretisation
from scatres.operator.exterior.hankel import Complex, Real
from scatres.operator.sources.channels import Channel
from scatres.operator.sources.vibration import Vibration, driven_facets
from scatres.problem.sources import NeumannData


class Load(Protocol):
    """The f of one `channel` is zero outside this rank's `rows`. Results have a column for each k."""

    rows: Indices
    channel: Channel

    def values(self, k: Real) -> Block:
        """Those rows of f."""

    def incoming(self, k: Real) -> Complex | float:
        """The part of Uᵀz that is not outgoing."""


class WallLoad:
    """Neumann data: f(v) = -∫ g v ds, as ν points into the cells. z is the whole field, and outgoing."""

    def __init__(self, discretisation: Discretisation, vibration: Vibration, channel: Channel) -> None:
        self.channel, self.vibration = channel, vibration
        self.rows = self.vibration.rows(discretisation.held_facets(channel.order or 0))
        self.integrals = self.vibration.surface.matrix[:, self.rows].T

    def values(self, k: Real) -> Block:
        data = [self.vibration.weighted(each, [self.channel]) for each in k.tolist()]
        if not np.allclose(data[0], self.vibration.weighted(k[0].item(), [self.channel]), 1e-9, 0):
            raise InputError("g gives other values at each call; draw any random numbers outside it")
        return self.integrals @ -np.hstack(data)

    def incoming(self, k: Real) -> float:
        return 0.0


def vibration_of(discretisation: Discretisation, source: NeumannData, around: int = 0) -> Vibration:
    domain = discretisation.domain
    facets = driven_facets(discretisation.tagged.facets, domain.walls)
    return Vibration(discretisation.space, facets, domain.frame, source, around)
