"""A picture of a mesh."""

import numpy as np
from dolfinx.mesh import Mesh
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap, LogNorm

from scatres.errors import InputError
from scatres.plots.cells import longest_sides, own_cells
from scatres.plots.figures import axes, scale_axes
from scatres.plots.outlines import side_lines
from scatres.plots.views import BODY, View, plane_view, solid_view
from scatres.results.context import materials_of
from scatres.runtime.threads import one_thread

# Across the picture. The edges of tetrahedra are one pixel wide.
PIXELS = 600
# With more cells than this, their sides are a few pixels apart and merge into one colour.
MOST_CELLS = 30_000
TINTS = ListedColormap(["#cfe3f2", "#fde0c0", "#d3ebcd", "#e3d7ee", "#f9d3d8"]).with_extremes(under="white")
EDGE_DARKNESS = 0.7


def _draw_edges(ax: Axes, mesh: Mesh, view: View) -> None:
    """Those of tetrahedra lie where neighbouring pixels show different cells, so hidden ones stay hidden."""
    raster = view.raster
    labels = raster.image(1 + (4 * raster.cells + raster.facets) * mesh.comm.size + mesh.comm.rank)
    changes = (np.diff(labels, axis=0, prepend=0) != 0) | (np.diff(labels, axis=1, prepend=0) != 0)
    view.overlay(ax, EDGE_DARKNESS * changes)


def plot_mesh(
    mesh: Mesh, ax: Axes | None = None, *, view: str | None = None, at: float | None = None
) -> Axes:
    """Draw the curved cells of a mesh, tinted by material.

    Triangles that are too many to be seen are coloured by their size instead. Of a body of revolution, the
    half at r > 0 is drawn, since only that is meshed.

    Args:
        mesh: Such as `spectrum.mesh`.
        ax: Where to draw; by default on a new figure.
        view: For solids: "body", the default, for the obstacles' faces, or the slice "xy", "xz" or "yz".
        at: The third coordinate of the slice; by default that of the obstacles' middle.

    Example:
        >>> ax = plot_mesh(solve(Problem([Obstacle(Square())])).mesh)
    """
    if not isinstance(mesh, Mesh) or mesh.topology.cell_name() not in ("triangle", "tetrahedron"):
        raise InputError("expected a DOLFINx mesh of triangles or tetrahedra, such as spectrum.mesh")
    solid = mesh.topology.dim == 3
    if not solid and (view is not None or at is not None):
        raise InputError('view and at are for solids, with space = "3d"; leave them out')
    with one_thread():
        seen = (
            solid_view(mesh, PIXELS, BODY if view is None else view, at)
            if solid
            else plane_view(mesh, PIXELS)
        )
    ax, raster, count = axes(ax), seen.raster, mesh.topology.index_map(mesh.topology.dim).size_global
    if count > MOST_CELLS and not solid:
        sizes = seen.whole(raster.image(longest_sides(mesh)[raster.cells]))
        image = seen.show(ax, sizes, cmap="cividis", norm=LogNorm())
        ax.figure.colorbar(image, cax=scale_axes(ax), label="longest side of a cell")
    else:
        materials = materials_of(mesh)[raster.cells]
        tints = np.where(materials > 0, (materials - 1) % TINTS.N, -1 if seen.shade is None else 0)
        if not solid:
            lines = side_lines(mesh, np.argwhere(np.ones((len(own_cells(mesh)), 3))))
            ax.add_collection(LineCollection(list(lines), colors="0.3", lw=min(0.5, 20 / count**0.5)))
        seen.show(ax, seen.whole(raster.image(tints)), cmap=TINTS, vmin=-0.5, vmax=TINTS.N - 0.5)
        if solid:
            _draw_edges(ax, mesh, seen)
    place = f", cut at {seen.place}" if seen.place else ""
    ax.set_title(f"{count} cells of degree {mesh.geometry.cmaps[0].degree}{place}")
    return ax
