"""A problem whose geometry comes from a gmsh file or a DOLFINx mesh."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import Any

from scatres.errors import InputError
from scatres.problem.drawings.drawing import Drawing
from scatres.problem.drawings.drawn import Drawn
from scatres.problem.drawings.from_dolfinx import drawing_of
from scatres.problem.drawings.groups import Group
from scatres.problem.drawings.layout import lay_out
from scatres.problem.kind import Space
from scatres.problem.materials.physics import Physics, wall_of
from scatres.problem.scene import Scene
from scatres.problem.solids.surfaces import Surfaces
from scatres.problem.solids.volumes import Volumes, volume_geometry
from scatres.problem.statement import Statement
from scatres.problem.values import store

__all__ = ["Group", "MeshProblem"]


@dataclass(frozen=True, eq=False)
class MeshProblem(Statement):
    """Obstacles from a gmsh file or a DOLFINx mesh: holes for walls, and groups of cells for media.

    Args:
        mesh: What `read_mesh` gives, or a DOLFINx mesh of triangles or tetrahedra. All the ranks of a DOLFINx
            mesh must make the call.
        groups: A `Group` for each part that has a boundary condition or a medium. Cells in none are the open
            medium.
        polarization: As for a `Problem`, which also describes `space`, `unit`, `wave_speed` and `background`.
        boundary: The condition on walls that are in no group: "hard", "soft" or "conductor".
        cell_tags: The MeshTags that number the groups of a DOLFINx mesh's cells.
        facet_tags: Those of its facets.

    Example:
        >>> problem = MeshProblem(read_mesh("meshes/microdisk.geo"), [Group("disk", index=2)], "TM")
    """

    mesh: Any
    groups: Sequence[Group] = ()
    polarization: str | None = None
    _: KW_ONLY
    boundary: str = "hard"
    cell_tags: Any = None
    facet_tags: Any = None

    def __post_init__(self) -> None:
        if not isinstance(self.groups, Sequence) or not all(isinstance(g, Group) for g in self.groups):
            raise InputError('groups must be a list, such as [Group("rim", boundary="soft")]')
        if self.boundary not in ("hard", "soft", "conductor"):
            raise InputError(
                f'boundary must be "hard", "soft" or "conductor", not {self.boundary!r}; an impedance needs '
                "a group"
            )
        store(self, groups=tuple(self.groups))
        _ = self.scene

    def _geometry(self, space: Space) -> tuple[Drawn | Volumes, list[int]]:
        """The geometry, and the numbers of its walls."""
        if isinstance(self.mesh, Drawing | Surfaces) and isinstance(self.mesh, Surfaces) != space.solid:
            raise InputError('give space = "3d" both to read_mesh and to the problem, or to neither')
        if space.solid:
            volumes = volume_geometry(self.mesh, self.groups, self.cell_tags, self.facet_tags)
            return volumes, volumes.wall_numbers
        if not isinstance(self.mesh, Drawing):
            drawing, cells = drawing_of(self.mesh, self.cell_tags, self.facet_tags), self.mesh
        elif self.cell_tags is not None or self.facet_tags is not None:
            raise InputError("cell_tags and facet_tags go with a DOLFINx mesh; a file has its own groups")
        else:
            drawing, cells = self.mesh, None
        layout = lay_out(drawing, self.groups, meridian=space.revolved)
        nodes = None if cells is None else cells.geometry.x[:, : cells.geometry.dim].copy()
        return Drawn(drawing, layout, cells, self.cell_tags, nodes), layout.wall_numbers

    @cached_property
    def scene(self) -> Scene:
        kind, units = self._settle(self.polarization, self.groups)
        geometry, numbers = self._geometry(kind.space)
        scene, rest = Scene.of(self, kind, geometry, self.groups, units), Physics(boundary=self.boundary)
        if set(numbers) - scene.walls.keys():
            self._settle(self.polarization, [rest])
        ungrouped = wall_of(rest, kind.wave)
        return replace(scene, walls={tag: scene.walls.get(tag, ungrouped) for tag in numbers})
