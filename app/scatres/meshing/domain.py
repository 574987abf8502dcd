"""The computational domain of a problem, ready to be meshed at any level."""

from dataclasses import dataclass
from typing import ClassVar, NamedTuple, Self

import numpy as np
from mpi4py import MPI

from scatres.meshing.cells.distribute import TaggedMesh
from scatres.meshing.sizes import Sampled
from scatres.meshing.surface import Surface
from scatres.meshing.surface_waves import surface_wavenumbers
from scatres.problem.geometry.chain import Real
from scatres.problem.geometry.frame import Frame
from scatres.problem.geometry.shapes import Points
from scatres.problem.materials.physics import Medium, Wall
from scatres.problem.region import Region
from scatres.problem.scene import Scene
from scatres.problem.settings import Settings


@dataclass(frozen=True)
class Level:
    """One discretisation: the degree, the uniform refinements and the DtN order N.

    Corners are graded until their error is near `target`, or not at all if that is None.
    """

    degree: int
    refine: int
    modes: int
    target: float | None = None


class Contact(NamedTuple):
    """Medium `first` touches medium `second`, and forms a wedge of this `angle` at `place`.

    The angle, in radians, is the one farthest from π along their interface, and is π if that is smooth. At
    the tip of a cone, `on_axis`, it is the cone's whole opening. `place` is for the user.

    A metal at a junction or a cone has instead the wedge with the same critical contrasts, which lies in a
    medium with `scale` times the second one's a.
    """

    first: int
    second: int
    angle: float
    place: str
    on_axis: bool = False
    scale: float = 1.0


@dataclass(frozen=True, eq=False, kw_only=True)
class Domain:
    """All of a `scene` that lies inside Γ_R, a circle or sphere of `radius` about the origin of its frame.

    `sampled` tells of each medium that is present, and a wave in the bulk turns by at most `phase` radians
    across a coarse cell. `notes` are for the user. A domain makes the same mesh for a level each time.
    """

    comm: MPI.Comm
    scene: Scene
    radius: float
    sampled: dict[int, Sampled]
    phase: float
    notes: tuple[str, ...] = ()
    # Whether the cells may be the user's, in which case `remarks` tells what they resolve.
    has_own_cells: ClassVar[bool] = False

    @property
    def frame(self) -> Frame:
        return self.scene.frame

    @property
    def index(self) -> float:
        """The most that any medium shortens the wave."""
        return max(each.index for each in self.sampled.values())

    @property
    def walls(self) -> dict[int, Wall]:
        """By the tags of facets."""
        return self.scene.walls

    @property
    def media(self) -> dict[int, Medium]:
        """By the materials of cells."""
        return self.scene.media

    @property
    def misfit(self) -> float:
        """How far the curves that the meshes converge to are from the true ones."""
        raise NotImplementedError

    @property
    def contacts(self) -> tuple[Contact, ...]:
        """For each pair of media that touch, in either order, the sharpest corner between them."""
        return ()

    @property
    def surface(self) -> Surface:
        raise NotImplementedError

    @property
    def metals(self) -> list[int]:
        """The media whose a can be negative."""
        return [material for material, each in self.sampled.items() if -1 in each.signs]

    @property
    def unbounded(self) -> list[int]:
        """The media that may hold waves of any shortness: those whose a changes its sign."""
        return [material for material, each in self.sampled.items() if len(each.signs) > 1]

    def surface_wavenumbers(self, k: Points, along_rims: bool | None = None, safety: float = 1) -> Real:
        """Those of the `surface`'s facets; by default of the waves that the cells must resolve.

        There are none at all without an admittance or a metal.
        """
        if not self.metals and not any(wall.admittance for wall in self.walls.values()):
            return np.zeros(0)
        along_rims = self.scene.space.solid if along_rims is None else along_rims
        return surface_wavenumbers(self.scene, self.surface, k, along_rims, safety, self.metals)

    def divided(self, lengths: Real, settings: Settings) -> Self:
        """The domain with at most these `lengths` of its surface's facets, if it made its cells."""
        raise NotImplementedError

    def unknowns(self, level: Level) -> int:
        """The nodes of the level's mesh."""
        raise NotImplementedError

    def memory(self, level: Level) -> float:
        """The bytes that a level takes on all ranks together, or 0 where the limit on unknowns is enough."""
        return 0.0

    def mesh(self, level: Level) -> TaggedMesh:
        raise NotImplementedError

    def remarks(self, region: Region, settings: Settings, modes: int) -> tuple[str, ...]:
        """What the user should know of solving `region` here, with this many DtN `modes`."""
        return self.notes
