"""Where a mode lives, and the view of just that part."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from dolfinx.fem import Function

from scatres.operator.exterior.hankel import Real
from scatres.operator.locating import nodes_of
from scatres.plots.cells import bounds, own_cells, positions
from scatres.plots.raster import Grid, Raster
from scatres.plots.scales import rounded_down
from scatres.plots.views import MARGIN, View
from scatres.runtime.parallel import total

# A mode lives at the strongest nodes that hold this share of ∫|u|², and its core is those that hold this.
HELD, CORE = 0.97, 0.6
# They are found among levels of |u|² that are this many to a power of 2, so that ranks need only add up.
LEVELS = 4
# A crop has this share of that part's size on each side, which shows what bounds it.
AROUND = 0.3
# It is made unasked if it leaves less than this share of the picture's area.
WORTH = 0.25
# A mode is thin if it is this many times as long as wide, and its core this many: a bore may flare.
SLENDER, THIN = 4.0, 15.0
# It is shown with this many widths of its core on each side, and stretched to about this length over width.
BESIDE_CORE, STRETCHED = 1.5, 2.5


def habitat(functions: Sequence[Function], components: slice) -> list[Real]:
    """This rank's points at which those `components` of the sum of the `functions` live, and their core."""
    space = functions[0].function_space
    mesh, cells = space.mesh, own_cells(space.mesh)
    nodal = np.sum([f.x.array for f in functions], axis=0).reshape(-1, space.dofmap.index_map_bs)
    squares = (np.abs(nodal[:, components]) ** 2).sum(axis=1)[space.dofmap.list[cells]]
    corners = nodes_of(mesh, cells)[:, : mesh.topology.dim + 1]
    weights = squares * np.abs(np.linalg.det(corners[:, 1:] - corners[:, :1]))[:, None]
    numbers = np.finfo(float)
    levels = (LEVELS * (numbers.maxexp - np.log2(np.nan_to_num(squares).clip(numbers.tiny)))).astype(int)
    count = LEVELS * (numbers.maxexp - numbers.minexp) + 1
    sums = total(mesh.comm, np.bincount(levels.ravel(), weights.ravel(), count).astype(float)).cumsum()
    nodes = positions(mesh, cells, space.element.basix_element.points)
    return [nodes[levels <= np.searchsorted(sums, share * sums[-1])] for share in (HELD, CORE)]


def cropped(view: View, points: list[Real], pixels: int, always: bool) -> View:
    """The view around all ranks' `points`; unless `always`, only if they would be lost in it."""
    assert view.sheet is not None and view.outlines is not None
    mesh, (first, last) = view.raster.mesh, np.reshape(view.extent, (2, 2)).T
    boxes = np.array([bounds(mesh.comm, own @ view.sheet.axes) for own in points])
    # A mode that keeps far from the axis is shown on one side of it.
    if two_sided := bool(view.two_sided and boxes[0, 0, 0] < boxes[0, 1, 0] / 2):
        boxes[:, 0, 0] = -boxes[:, 1, 0]
    size, core = np.maximum(np.ptp(boxes, axis=1), np.ptp(boxes[0], axis=0).max() / pixels)
    across, along = np.argsort(size)
    box, stretch = boxes[0] + np.outer([-AROUND, AROUND], np.maximum(size, size[along] / 2)), np.ones(2)
    if size[along] > SLENDER * size[across] and core[along] > THIN * core[across]:
        box[:, across] = boxes[1, :, across] + BESIDE_CORE * core[across] * np.array([-1, 1])
        ends = np.append(view.outlines.obstacles[:, along], boxes[0, :, along])
        if np.ptp(ends) < 2 * size[along]:  # it fills most of the obstacles, which are then shown whole
            box[:, along] = np.array([ends.min(), ends.max()]) + 2 * MARGIN * np.ptp(ends) * np.array([-1, 1])
        stretch[across] = rounded_down(max(1, np.ptp(box[:, along]) / np.ptp(box[:, across]) / STRETCHED))
    low, high = np.maximum(first, box[0]), np.minimum(last, box[1])
    lost = stretch.max() > 1 or np.prod(high - low) < WORTH * np.prod(last - first)
    if not (high > low).all() or not (always or lost):
        return view
    grid = Grid.over(low, high, pixels, stretch[0] / stretch[1])
    grid = grid.right_half() if two_sided else grid
    return replace(view, raster=Raster(mesh, grid, view.sheet.triangles(grid)), two_sided=two_sided)
