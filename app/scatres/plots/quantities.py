"""From functions to the one complex number that each pixel shows: the plane, the slice and the component."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import basix
import numpy as np
from dolfinx.fem import Function
from dolfinx.mesh import Mesh
from mpi4py import MPI

from scatres.errors import InputError
from scatres.operator.exterior.hankel import Complex
from scatres.operator.sources.channels import Channel
from scatres.plots.cropping import cropped, habitat
from scatres.plots.views import BODY, FINER, SLICES, View, plane_view, solid_view
from scatres.problem.values import finite
from scatres.results.context import CHANNELS, context_of

COMPONENTS = tuple(field + part for field in "EH" for part in ("", "x", "y", "z", "r", "phi"))
# A later plane or component is drawn only if it is this much stronger, lest noise choose among equals.
STRONGER = 1.05
# A field on a wall that is below this share of its largest value is the zero of a soft wall.
HELD_AT_ZERO = 1e-9


class Choices(NamedTuple):
    """The arguments of `plot_mode` that say what to draw. None leaves the choice to the field's strength."""

    component: str | None = None
    phi: float | None = None
    view: str | None = None
    at: float | None = None
    crop: bool | None = None
    log: bool | None = None
    cut: bool | None = None


class Quantity(NamedTuple):
    """The `values` of the `symbol` in a `view`, at the `place` that was chosen.

    It is `singular` if it may be infinite at a corner.
    """

    view: View
    values: np.ma.MaskedArray
    symbol: str
    place: str = ""
    singular: bool = False


def is_mode(function: Function) -> bool:
    """A mode's phase and size are conventions, and it may live in a small part of the mesh."""
    return function.name == "mode"


def _symbol(function: Function) -> str:
    """The user's own function on a result's mesh may be anything."""
    return context_of(function.function_space.mesh).symbol if function.name in ("mode", "field") else "u"


def checked_functions(given: Any) -> list[Function]:
    functions = list(given) if isinstance(given, list | tuple) and given else [given]
    for function in functions:
        if not isinstance(function, Function):
            raise InputError(
                f"expected a DOLFINx function, such as spectrum[0].mode, not {type(function).__name__}"
            )
        space = function.function_space
        element, simplex = space.ufl_element(), space.mesh.topology.cell_name() in ("triangle", "tetrahedron")
        shapes = [(), (6,)] if context_of(space.mesh).revolved else [()]
        if not simplex or element.element_family != basix.ElementFamily.P or space.value_shape not in shapes:
            raise InputError(
                "only scalar Lagrange functions on triangles or tetrahedra, and the modes of light, can be "
                "drawn; interpolate into one"
            )
        if space != functions[0].function_space:
            raise InputError("functions that are drawn as their sum must be of one space")
    return functions


def _strongest(candidates: Iterator[Quantity]) -> Quantity:
    best, strength = None, -1.0
    for candidate in candidates:
        own = np.linalg.norm(candidate.values.filled(0)) * candidate.view.raster.grid.step
        if own > STRONGER * strength:
            best, strength = candidate, own
    assert best is not None
    return best


def _turned(values: Complex, channel: Channel | None, phi: float) -> Complex:
    """The field on the half plane at `phi`: u, or the Cartesian components of E and H."""
    return values if channel is None else values @ channel.cartesian(np.eye(values.shape[-1]), phi)


def _component(values: Complex, name: str, phi: float) -> Complex:
    vector, cos, sin = values[..., :3] if name[0] == "E" else values[..., 3:], np.cos(phi), np.sin(phi)
    if len(name) == 1:
        return np.linalg.norm(vector, axis=-1)
    directions = dict(zip("xyz", np.eye(3), strict=True)) | {"r": (cos, sin, 0), "phi": (-sin, cos, 0)}
    return vector @ np.array(directions[name[1:]])


def _component_names(given: Any, modulus: bool, orders: set[int]) -> list[str]:
    """Those to choose from. A field of order 1 crosses the axis, where only Cartesian ones are continuous."""
    spellings = {name.lower(): name for name in COMPONENTS}
    name = spellings.get(str("E" if given is None else given).lower().replace("_", "").replace("φ", "phi"))
    if name is None:
        raise InputError(f"component must be one of {', '.join(COMPONENTS)}, not {given!r}")
    if modulus or len(name) > 1:
        return [name]
    return [name + part for part in (("z", "x", "y") if 1 in orders else ("z", "r", "phi"))]


class Sampler:
    """Evaluates functions of one mesh at `pixels` across. It keeps its views for the next function."""

    def __init__(self, mesh: Mesh, pixels: int, close: bool = False) -> None:
        self.mesh, self.pixels, self.close = mesh, pixels, close
        self._views: dict[tuple[Any, ...], View] = {}

    def _view(self, make: Any, choices: Choices, **how: Any) -> View:
        how["close"] = self.close and choices.crop in (None, True)
        key = tuple(map(repr, how.values()))
        if key not in self._views:
            self._views[key] = make(self.mesh, self.pixels, **how)
        return self._views[key]

    def _cropped(self, view: View, functions: Sequence[Function], choices: Choices) -> View:
        if view.sheet is None or not (is_mode(functions[0]) if choices.crop is None else choices.crop):
            return view
        if (key := (view, *functions, choices.component, choices.crop)) not in self._views:
            points = habitat(functions, slice(3, 6) if str(choices.component)[0] in "Hh" else slice(3))
            self._views[key] = cropped(
                view, points, int(FINER * self.pixels) if self.close else self.pixels, bool(choices.crop)
            )
        return self._views[key]

    def _in_solid(self, view: View, functions: Sequence[Function]) -> Quantity:
        values = np.sum([view.raster.values(f)[..., 0] for f in functions], axis=0)
        largest = self.mesh.comm.allreduce(max(np.abs(f.x.array).max(initial=0) for f in functions), MPI.MAX)
        if view.sheet is None and np.abs(values).max() < HELD_AT_ZERO * largest:
            values = np.sum([view.raster.values(f, across=True)[..., 0] for f in functions], axis=0)
            return Quantity(
                view, view.whole(values), f"normal slope of {_symbol(functions[0])}", singular=True
            )
        return Quantity(view, view.whole(values), _symbol(functions[0]), view.place)

    def _of_solid(self, functions: Sequence[Function], choices: Choices) -> Quantity:
        if choices.view is None and choices.at is not None:
            raise InputError('at is the place of a slice; say of which, such as view="xy"')
        views = [
            self._view(solid_view, choices, name=name, at=choices.at, cut=choices.cut)
            for name in (SLICES if choices.view is None else [choices.view])
        ]
        # A slice between two bodies has the most field, and shows the least.
        views = [own for own in views if own.outlines and len(own.outlines.obstacles)] or views
        best = _strongest(self._in_solid(view, functions) for view in views)
        view = self._cropped(best.view, functions, choices)
        return best if view is best.view else self._in_solid(view, functions)

    def _of_triangles(
        self, functions: Sequence[Function], choices: Choices, modulus: bool
    ) -> Iterator[Quantity]:
        channels = [CHANNELS.get(function) for function in functions]
        orders, two_sided = {channel.order or 0 for channel in channels if channel}, all(channels)
        view = self._cropped(self._view(plane_view, choices, two_sided=two_sided), functions, choices)
        images = [view.raster.values(function) for function in functions]
        if choices.phi is not None and not two_sided:
            raise InputError("phi chooses a plane through the axis, for a mode of a body of revolution")
        planes = [0.0 if choices.phi is None else finite("phi", choices.phi)]
        if choices.phi is None and len(orders) == 1 and max(orders):
            planes.append(90 / max(orders))
        for degrees in planes:
            angles = np.radians([degrees, degrees + 180])
            sides = [
                np.sum([_turned(*pair, phi) for pair in zip(images, channels, strict=True)], axis=0)
                for phi in angles
            ]
            place = f"φ = {degrees:.4g}°" if two_sided and orders != {0} else ""
            if images[0].shape[-1] == 1:
                yield Quantity(
                    view, view.whole(*(side[..., 0] for side in sides)), _symbol(functions[0]), place
                )
                continue
            for name in _component_names(choices.component, modulus, orders):
                values = view.whole(*map(_component, sides, [name] * 2, angles))
                symbol = name if len(name) == 1 else f"${name[0]}_{name[1:].replace('phi', r'\varphi')}$"
                yield Quantity(view, values, symbol, place, singular=True)

    def quantity(self, functions: Sequence[Function], choices: Choices, modulus: bool) -> Quantity:
        """That of the sum of `functions`. If only its `modulus` is wanted, it may be a vector's length."""
        if choices.component is not None and not functions[0].function_space.value_shape:
            raise InputError('component is for light with polarization = "vector"; this field has only one')
        for name in ("crop", "log", "cut"):
            if not isinstance(value := getattr(choices, name), bool | np.bool_ | None):
                raise InputError(f"{name} must be True, False or None, not {value!r}")
        if choices.cut and choices.view != BODY:
            raise InputError('cut opens the obstacles of a solid; give it with view="body"')
        if self.mesh.topology.dim == 2:
            if choices.view is not None or choices.at is not None:
                raise InputError('view and at are for solids, with space = "3d"; leave them out')
            return _strongest(self._of_triangles(functions, choices, modulus))
        if choices.phi is not None:
            raise InputError('phi is for bodies of revolution; choose a slice of a solid, such as view="xz"')
        return self._of_solid(functions, choices)
