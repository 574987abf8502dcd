"""The ways to look at a mesh: a plane, the section through an axis, a slice of a solid, and its surface."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import shapely
from dolfinx.mesh import Mesh
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.image import AxesImage
from numpy.typing import NDArray

from scatres.errors import InputError
from scatres.operator.exterior.hankel import Real
from scatres.operator.locating import nodes_of
from scatres.plots import pieces
from scatres.plots.cells import bounds, on_facets, own_cells
from scatres.plots.outlines import Facets, Outlines, mirrored
from scatres.plots.raster import Grid, Raster
from scatres.plots.scales import spelt, with_unit
from scatres.problem.values import finite
from scatres.results.context import context_of, materials_of

# By its name, the coordinate that is constant on a slice.
SLICES = {"xy": 2, "xz": 1, "yz": 0}
BODY = "body"
# The share of a picture that is left blank on each side.
MARGIN = 0.02
# A close view has this share of the obstacles' length around them, and this many times the pixels across.
AROUND, FINER = 0.15, 1.5
# It is taken of obstacles that are this many times as long as wide, or that span less than this share of Γ_R.
LONG, SMALL = 2.2, 0.35
# A slice is moved by this share of the mesh's extent, lest it lie in faces of cells.
ASIDE = 1e-7
# The viewer's azimuth and elevation in radians, from which no face of a box is seen edge on.
AZIMUTH, ELEVATION = 0.6, 0.45
# The lamp, to the viewer's upper left, and how much darker a face is that it only grazes.
LAMP, SHADOW = np.array([-0.36, 0.48, 0.8]), 0.4
# A line of sight meets a convex body twice. Bodies that it meets this often on average hide their inside.
HOLLOW = 2.5
# That is measured on so many pixels across.
ROUGH_PIXELS = 60
# The face of a cut is darker than any shade on a field of 0.
CUT = "0.5"


def _camera() -> Real:
    right = np.array([-np.sin(AZIMUTH), np.cos(AZIMUTH), 0])
    toward = np.append(np.cos(ELEVATION) * np.array([np.cos(AZIMUTH), np.sin(AZIMUTH)]), np.sin(ELEVATION))
    return np.array([right, np.cross(toward, right), toward])


def _compass(ax: Axes) -> None:
    """The directions of x, y and z, in the lower left corner."""
    for name, direction in zip("xyz", _camera()[:2].T, strict=True):
        ax.annotate(
            name,
            (0.07, 0.07),
            19 * direction,
            "axes fraction",
            "offset points",
            {"arrowstyle": "-", "lw": 0.6, "shrinkA": 0, "shrinkB": 0},
            ha="center",
            va="center",
            size="x-small",
            bbox={"pad": 0.5, "fc": "none", "ec": "none"},
        )


class Sheet(NamedTuple):
    """A plane of the mesh: the page's two `axes` in space, as columns, and the `triangles` for any grid."""

    axes: Real
    triangles: Callable[[Grid], Iterator[pieces.Triangles]]


@dataclass(frozen=True, eq=False)
class View:
    """Pixels, and what is drawn over them. `names` are the axes', and `place` says where a slice lies.

    If it is `two_sided`, the raster has the half at r > 0 of the picture. A surface has a `shade`, and if it
    is cut open, the pixels of the `cut`. A plane has a `sheet`, and may be `turned` counterclockwise by so
    many degrees.
    """

    raster: Raster
    outlines: Outlines | None = None
    names: str = "xy"
    place: str = ""
    two_sided: bool = False
    shade: Real | None = None
    turned: int = 0
    sheet: Sheet | None = None
    cut: NDArray[np.bool_] | None = None

    @property
    def stretch(self) -> str:
        """In words, if the two axes have different scales."""
        tall = self.raster.grid.tall
        name = ("width", "height")[int(tall < 1)] if self.turned else self.names[int(tall < 1)]
        return "" if tall == 1 else f"{name} stretched {max(tall, 1 / tall):g} times"

    @property
    def extent(self) -> tuple[float, float, float, float]:
        left, right, bottom, top = self.raster.grid.extent
        return -right if self.two_sided else left, right, bottom, top

    def whole(self, near: NDArray[Any], far: NDArray[Any] | None = None) -> np.ma.MaskedArray:
        """The picture of an image of the raster. Beyond an axis it has the `far` image, or else the same."""
        empty = self.raster.empty if self.cut is None else self.raster.empty | self.cut
        if self.two_sided:
            near = np.hstack([(near if far is None else far)[:, ::-1], near])
            empty = np.hstack([empty[:, ::-1], empty])
        return np.ma.masked_array(near, empty)

    def overlay(self, ax: Axes, cover: NDArray[Any], colour: str = "black") -> None:
        ink = np.zeros((*cover.shape, 4))
        ink[..., :3], ink[..., 3] = to_rgb(colour), cover
        ax.imshow(ink, origin="lower", extent=self.extent)

    def show(self, ax: Axes, values: np.ma.MaskedArray, **options: Any) -> AxesImage:
        # Colours are blended, not values: the mean of the phases π and -π is not 0.
        image = ax.imshow(values, origin="lower", extent=self.extent, interpolation_stage="rgba", **options)
        if self.shade is not None:
            self.overlay(ax, self.shade)
            _compass(ax)
            ax.set_axis_off()
        if self.cut is not None:
            self.overlay(ax, self.cut, CUT)
        if self.outlines:
            self.outlines.draw(ax, self.extent)
        if self.two_sided:
            ax.axvline(0, color="0.4", lw=0.5, ls=(0, (8, 3, 1, 3)))
        across, up = (with_unit(name, context_of(self.raster.mesh).units.unit) for name in self.names)
        ax.set(aspect=1 / self.raster.grid.tall, xlabel=across, ylabel=up)
        rows, columns = (max(2, round(6 * pixels / max(values.shape))) for pixels in values.shape)
        ax.locator_params("x", nbins=columns)
        ax.locator_params("y", nbins=rows)
        return image


def _grid(outlines: Outlines, pixels: int, close: bool) -> Grid:
    """Over all the outlines; if `close`, only around the obstacles if they would be lost in that."""
    obstacles = outlines.obstacles
    points = np.concatenate([outlines.rim.reshape(-1, 2), obstacles])
    margin = MARGIN * np.ptp(points, axis=0).max()
    low, high = points.min(axis=0) - margin, points.max(axis=0) + margin
    if close and len(obstacles):
        first, last = obstacles.min(axis=0), obstacles.max(axis=0)
        width, length = np.sort(last - first)
        if length > LONG * width or 0 < length < SMALL * (high - low).max():
            near = np.maximum(low, first - AROUND * length), np.minimum(high, last + AROUND * length)
            return Grid.over(*near, int(FINER * pixels))
    return Grid.over(low, high, pixels)


def _tilt(points: Real) -> int:
    """The direction of long obstacles in whole degrees, if they lie askew; else 0."""
    if not len(points) or np.ptp(points, axis=0).max() > LONG * np.ptp(points, axis=0).min():
        return 0
    corners = shapely.get_coordinates(shapely.oriented_envelope(shapely.multipoints(points))) @ [1, 1j]
    sides = sorted(np.diff(corners, append=corners[-1])[:2], key=abs)
    return (
        (round(np.angle(sides[-1], deg=True)) + 90) % 180 - 90 if abs(sides[-1]) > LONG * abs(sides[0]) else 0
    )


def plane_view(mesh: Mesh, pixels: int, close: bool = False, two_sided: bool = False) -> View:
    """A mesh of triangles. A `close` view is cropped to long obstacles, and turned to lay them level."""
    outlines = Outlines.of(mesh).changed(mirrored) if two_sided else Outlines.of(mesh)
    revolved = context_of(mesh).revolved
    degrees = _tilt(outlines.obstacles) if close and not revolved else 0
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    turn = np.array([[cos, -sin], [sin, cos]])
    outlines = outlines.changed(lambda lines: lines @ turn)
    grid = _grid(outlines, pixels, close)
    grid = grid.right_half() if two_sided else grid
    sheet = Sheet(turn, lambda own: pieces.flat(mesh, own.step, turn, own.extent))
    raster = Raster(mesh, grid, sheet.triangles(grid))
    return View(
        raster, outlines, "rz" if revolved else "xy", two_sided=two_sided, turned=-degrees, sheet=sheet
    )


def _body_facets(mesh: Mesh) -> tuple[NDArray[Any], Real]:
    """Those of the obstacles, and points on them."""
    facets = np.concatenate(Facets.of(mesh)[1:])
    return facets, on_facets(mesh, facets, np.vstack([np.eye(3), (1 - np.eye(3)) / 2]))[0].reshape(-1, 3)


def _slice_view(mesh: Mesh, pixels: int, name: str, at: float | None, close: bool) -> View:
    vertices = nodes_of(mesh, own_cells(mesh))[:, :4].reshape(-1, 3)
    normal, (low, high) = SLICES[name], bounds(mesh.comm, vertices)
    size, across = (high - low).max(), "xyz"[normal]
    if at is None:
        first, last = bounds(mesh.comm, _body_facets(mesh)[1])
        middle = (first + last if np.isfinite(first).all() else low + high)[normal] / 2
        # A round number near the middle is likely a plane of symmetry, but it must not miss a flat body.
        thickness = min((last - first)[normal], size) if np.isfinite(first).all() else size
        at = round(float(middle), 1 - int(np.floor(np.log10(max(thickness, ASIDE * size))))) + 0.0
    level = finite("at", at) + ASIDE * size
    outlines = Outlines.of_slice(mesh, size / pixels, normal, level)
    if not len(outlines.rim) + len(outlines.walls):
        raise InputError(
            f"the slice at {across} = {at:g} misses the mesh, which reaches from about {low[normal]:.3g} to "
            f"{high[normal]:.3g}"
        )
    grid = _grid(outlines, pixels, close)
    sheet = Sheet(np.delete(np.eye(3), normal, 1), lambda own: pieces.sliced(mesh, own.step, normal, level))
    place = f"{across} = {at:.12g} {spelt(context_of(mesh).units.unit or '')}".strip()
    return View(Raster(mesh, grid, sheet.triangles(grid)), outlines, name, place, sheet=sheet)


def _is_hollow(mesh: Mesh, facets: NDArray[Any], grid: Grid) -> bool:
    """Only faces toward the open medium count: a body of layers has no inside to look into."""
    faces = list(pieces.surface(mesh, grid.step, facets[materials_of(mesh)[facets[:, 0]] == 0], _camera()))
    area = sum(np.abs(np.linalg.det(some.x[:, 1:, :2] - some.x[:, :1, :2])).sum() / 2 for some in faces)
    return bool(mesh.comm.allreduce(area) > HOLLOW * (~Raster(mesh, grid, faces).empty).sum() * grid.step**2)


def _body_view(mesh: Mesh, pixels: int, cut: bool | None) -> View:
    (facets, points), camera = _body_facets(mesh), _camera()
    low, high = bounds(mesh.comm, points @ camera[:2].T)
    if not np.isfinite(low).all():
        raise InputError('this mesh has no wall or interface to draw on; choose a slice, such as view="xy"')
    room = 4 * MARGIN * (high - low).max()
    grid = Grid.over(low - 2 * room, high + room, pixels)
    faces = pieces.surface(mesh, grid.step, facets, camera)
    if cut is None:
        cut = _is_hollow(mesh, facets, Grid.over(low, high, ROUGH_PIXELS))
    if cut:
        # The near half goes. A long body is cut lengthwise.
        first, last = bounds(mesh.comm, points)
        axis = int((last - first)[0] > LONG * (last - first)[1])
        faces = (some._replace(beyond=some.x @ camera[:, axis] - (first + last)[axis] / 2) for some in faces)
    raster = Raster(mesh, grid, faces)
    normals = raster.normals()[0]
    shade = raster.image(SHADOW * (1 - np.abs(normals @ (LAMP @ camera))).clip(0))
    # A face that is seen from behind is seen through the cut.
    return View(raster, shade=shade, cut=raster.image(1.0 * (normals @ camera[2] < 0)) > 0 if cut else None)


def solid_view(
    mesh: Mesh, pixels: int, name: str, at: float | None = None, close: bool = False, cut: bool | None = False
) -> View:
    """The surface of the obstacles, or a slice: through their middle, or `at` that coordinate.

    The surface may be `cut` open; with None, it is if the obstacles are hollow.
    """
    if not isinstance(name, str) or name not in (*SLICES, BODY):
        raise InputError(f"view must be one of {', '.join(SLICES)} and {BODY}, not {name!r}")
    if name == BODY and at is not None:
        raise InputError(f"at is the place of a slice; give it with one of the views {', '.join(SLICES)}")
    return _body_view(mesh, pixels, cut) if name == BODY else _slice_view(mesh, pixels, name, at, close)
