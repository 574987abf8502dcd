"""The scene: the one form in which the later layers see a problem, however the user stated it."""

from collections.abc import Callable, Iterator, Sequence
from copy import copy
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from scatres.errors import InputError
from scatres.problem.geometry.base import Geometry
from scatres.problem.geometry.frame import Frame
from scatres.problem.kind import Kind, Space, Wave
from scatres.problem.materials.gain import gain_in
from scatres.problem.materials.permittivity import Permittivity
from scatres.problem.materials.physics import Medium, Physics, Wall, is_penetrable, medium_of, wall_of
from scatres.problem.region import Region
from scatres.problem.settings import Settings
from scatres.problem.units import Units
from scatres.problem.values import store


@dataclass(frozen=True, eq=False)
class Scene:
    """The `given` problem's geometry, with its `walls` and `media` by number. Medium 0 is the open one."""

    given: Any
    kind: Kind
    geometry: Geometry
    parts: tuple[Physics, ...]
    walls: dict[int, Wall]
    media: dict[int, Medium]
    units: Units
    # The least |k| that a job searches, times the frame's size.
    least_k: float = 1.0

    @staticmethod
    def of(given: Any, kind: Kind, geometry: Geometry, parts: Sequence[Physics], units: Units) -> "Scene":
        numbered = list(enumerate(parts, 1))
        walls = {n: wall_of(part, kind.wave) for n, part in numbered if not is_penetrable(part)}
        media = {n: medium_of(part, kind.wave, units) for n, part in numbered if is_penetrable(part)}
        return Scene(given, kind, geometry, tuple(parts), walls, {0: Medium()} | media, units)

    @property
    def frame(self) -> Frame:
        return self.geometry.frame

    @property
    def space(self) -> Space:
        return self.kind.space

    @property
    def wave(self) -> Wave:
        return self.kind.wave

    @property
    def is_dispersive(self) -> bool:
        return any(medium.dispersion for medium in self.media.values())

    @property
    def measured(self) -> dict[int, Permittivity]:
        """The model of each material that has a table."""
        models = {n: part.permittivity for n, part in enumerate(self.parts, 1)}
        return {n: model for n, model in models.items() if isinstance(model, Permittivity) and model.source}

    @property
    def may_amplify(self) -> bool:
        """Whether a wall or a medium may have gain, which can lift a resonance above the real axis."""
        return any(medium.varies for medium in self.media.values()) or any(map(gain_in, self.parts))

    @property
    def bodies(self) -> dict[int, int]:
        """For each material, the first with the same medium. Where they touch, the two are one body."""
        names = [key.name for key in fields(Physics)]
        # Equal functions give media that differ, so what the user gave for those is compared.
        same = {
            n: [getattr(self.parts[n - 1], name) for name in names] if medium.varies else medium
            for n, medium in self.media.items()
        }
        return {n: next(first for first in same if same[first] == same[n]) for n in same}

    def name_of(self, number: int) -> str:
        """What the user calls a medium or a wall."""
        if not number:
            return "the open medium"
        name = getattr(self.parts[number - 1], "name", None)
        return f"obstacle {number}" if name is None else f"group {name!r}"

    def remarks(self, region: Region) -> Iterator[str]:
        """What the user should know of the input and its materials, for a search of `region`."""
        yield from self.given.notes
        for number, part in enumerate(self.parts, 1):
            if gain := gain_in(part):
                above = (
                    ""
                    if region.im1 > 0
                    else (
                        ". Gain can lift resonances above the real axis, which this region leaves out; to "
                        f"find those, let it reach up there, as in --region {region.re0:.6g} "
                        f"{region.re1:.6g} {region.im0:.6g} {min(-region.im0, 1 / self.frame.size):.2g}"
                    )
                )
                yield f"{self.name_of(number)} amplifies waves: time goes as exp(-iωt) here, so {gain}{above}"
            model = part.permittivity
            if isinstance(model, Permittivity) and model.origin and model.span:
                yield f"the permittivity of {self.name_of(number)}: {model.origin}"
                high, low = (self.units.wavenumber("a wavelength", f"{end} um") for end in model.span)
                if region.re0 < low * (1 - 1e-9) or region.re1 > high * (1 + 1e-9):
                    yield (
                        f"the region reaches past the table of {self.name_of(number)}, where its model is a "
                        f"guess"
                    )

    def framed(self, settings: Settings) -> "Scene":
        return replace(self, geometry=self.geometry.framed(settings))

    def is_same(self, other: "Scene") -> bool:
        """Whether the two are one problem, wherever their tables were fitted."""
        fits = {model.source: model for model in self.measured.values()}
        alike = scene_of(_with_fits(other.given, lambda model: fits.get(model.source, model)))
        mine, theirs = ((s.parts, s.walls, s.kind, s.units) for s in (self, alike))
        return mine == theirs and self.geometry == other.geometry


def scene_of(problem: Any) -> Scene:
    scene = getattr(problem, "scene", None)
    if not isinstance(scene, Scene):
        raise InputError(f"expected a Problem, such as Problem([Obstacle(Disk())]), not {problem!r}")
    return scene


def _with_fits(problem: Any, fit: Callable[[Permittivity], Permittivity]) -> Any:
    """The problem with the `fit` of each measured material in its place. It shares the geometry."""
    scene = scene_of(problem)
    if not scene.measured:
        return problem
    parts, media, result = list(scene.parts), dict(scene.media), copy(problem)
    for number, model in scene.measured.items():
        parts[number - 1] = replace(parts[number - 1], permittivity=fit(model))
        media[number] = medium_of(parts[number - 1], scene.wave, scene.units)
    scene = replace(scene, given=result, parts=tuple(parts), media=media)
    store(result, scene=scene, **{"obstacles" if hasattr(problem, "obstacles") else "groups": scene.parts})
    return result


def extremes(region: Region) -> Any:
    """The k that span a region for a fit: its least and its greatest |Re k|, at its depth."""
    return np.array([region.re0, np.clip(0, region.re0, region.re1), region.re1]) + 1j * region.im0


def fitted_near(problem: Any, k: Any) -> Any:
    """The problem with its tables fitted anew for the range of k; itself, if it has none."""
    return _with_fits(problem, lambda model: model.near(k, problem.scene.units))


def fitted_like(problem: Any, original: Any) -> Any:
    """The problem with the very fits of the `original`, which no job then replaces."""
    fits = {model.source: model for model in scene_of(original).measured.values()}

    def fit(model: Permittivity) -> Permittivity:
        if model.source not in fits:
            raise InputError(
                "the parameter changes a measured table, whose fit would jump from one value to the next; "
                "give the permittivity by Drude and Lorentz terms, and vary those"
            )
        return fits[model.source].held()

    return _with_fits(problem, fit)
