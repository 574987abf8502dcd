"""How the data of a problem, its outlines and coefficients, change with a parameter.

These are central differences of the user's own description, which cost no solve and are good to ten digits.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from scatres.errors import InputError
from scatres.meshing.cells import motion
from scatres.meshing.domain import Domain
from scatres.meshing.outlines.divide import Boundary
from scatres.meshing.plane import PlaneDomain
from scatres.operator.equations.assemble import Discretisation, assemble
from scatres.operator.equations.derivative import Rates
from scatres.problem.geometry.arrangement import Arrangement
from scatres.problem.parameters import Family
from scatres.problem.scene import Scene, fitted_like, scene_of
from scatres.problem.solids.assembly import Assembly

# The data change by about this share over a step: its square and rounding over it are then both near 1e-10.
CHANGE = 1e-5
# A step is scaled by at most this factor at a time, this many times.
RESCALE, ATTEMPTS = 100.0, 5
# Data that differ by less than this are the same but for rounding.
SAME = 1e-9
# What the edges miss of a motion multiplies the modes' error, √tol. It may be this many times that.
MOTION_SHARE = 2.0


# Dispersive media are compared at this k times the size, which is above all their poles.
TYPICAL_K = 1 + 1j


class _AtAnyStep(InputError):
    """A smaller step would only hide this one."""


class _Data(NamedTuple):
    scene: Scene
    boundary: Boundary | None


def _similar(one: Assembly, other: Assembly) -> bool:
    """Whether the two are the same in their own frames, so that one mesh serves both."""
    first, second = (
        np.vstack([solid.placed(solid.own_points(), each.frame.origin) for solid in each.solids])
        / each.frame.size
        for each in (one, other)
    )
    return first.shape == second.shape and bool(np.abs(first - second).max() < SAME)


def _data(domain: Domain, original: Any, problem: Any) -> _Data:
    """The problem's walls, media and edges, numbered as in the domain of the `original`."""
    if type(problem) is not type(original):
        raise InputError(
            f"the function of the parameter must return a {type(original).__name__}, not {problem!r}"
        )
    scene = scene_of(fitted_like(problem, original))
    walls, media = scene.walls, scene.media
    same = media.keys() == domain.media.keys() and walls.keys() == domain.walls.keys()
    if not same or any(wall.soft != domain.walls[tag].soft for tag, wall in walls.items()):
        raise InputError("the parameter changes the obstacles or their kinds, so k has no derivative by it")
    for material, body in (
        domain.outlines.bodies.items() if isinstance(domain, PlaneDomain) and domain.outlines else ()
    ):
        if scene.bodies[material] != scene.bodies[body]:
            raise _AtAnyStep(
                f"{scene.name_of(body)} and {scene.name_of(material)} are one body of one metal, so k has no "
                "derivative by the material of either; vary both, with a function that returns the problem"
            )
    if isinstance(domain, PlaneDomain) and domain.boundary and isinstance(scene.geometry, Arrangement):
        # The mesh moves within the frame that it has.
        framed = replace(scene, geometry=domain.scene.geometry)
        return _Data(framed, motion.moved(domain, domain.boundary, scene.geometry))
    if isinstance(scene.geometry, Assembly) and isinstance(domain.scene.geometry, Assembly):
        if tuple(scene.geometry.carves) != tuple(domain.scene.geometry.carves):
            raise _AtAnyStep(
                "a solid of the surrounding medium is a hole with no cells of its own, so k has no "
                "derivative by its material; give it a slightly different one"
            )
        if not _similar(scene.geometry, domain.scene.geometry):
            raise _AtAnyStep(
                "the shape of solids has derivatives only by their common scale; vary that, a medium or an "
                'admittance, or use space = "axisymmetric"'
            )
        return _Data(scene, None)
    if scene.geometry != domain.scene.geometry:
        raise InputError(
            "the shape of a mesh has no parameters; vary a medium or an admittance, or use a Problem"
        )
    return _Data(replace(scene, geometry=domain.scene.geometry), None)


def _distance(one: _Data, other: _Data) -> float:
    """The largest change of a point of an outline or an admittance, or relatively of a uniform medium."""
    changes = [
        abs(wall.admittance - other.scene.walls[tag].admittance) for tag, wall in one.scene.walls.items()
    ]
    for tag, given in one.scene.media.items():
        medium, changed = (m.at(TYPICAL_K / one.scene.frame.size) for m in (given, other.scene.media[tag]))
        for old, new in ((medium.a, changed.a), (medium.b, changed.b)):
            changes.append(0.0 if callable(old) or callable(new) else abs(new / old - 1))
    changes.append(abs(other.scene.frame.size / one.scene.frame.size - 1))
    if one.boundary and other.boundary:
        changes.append(np.abs(one.boundary.samples - other.boundary.samples).max())
    return max(changes)


def _straddle(domain: Domain, problem: Any, family: Family, value: float) -> tuple[_Data, _Data, float]:
    """The data on either side of `value`, and the step between them."""
    half, found, failure = CHANGE * max(abs(value), min(domain.frame.size, 1.0)) / 2, None, None
    for _ in range(ATTEMPTS):
        try:
            before, after = (_data(domain, problem, family(p)) for p in (value - half, value + half))
        except _AtAnyStep as error:
            raise InputError(error) from None
        except InputError as error:
            if found:
                break
            half, failure = half / RESCALE, failure or error
            continue
        found = before, after, (value + half) - (value - half)
        # A parameter that changes little may be at a turning point, so the step never grows by much.
        factor = CHANGE / (_distance(before, after) or CHANGE)
        if factor > 1 / 10:
            break
        half *= max(factor, 1 / RESCALE)
    if found is None or not found[2]:
        raise failure or InputError("the parameter is too large for its changes to be told from rounding")
    return found


def _fitted(discretisation: Discretisation, before: _Data, after: _Data, tol: float | None) -> Discretisation:
    """The discretisation, or one with shorter edges if the outlines move too unevenly for these."""
    domain, level = discretisation.domain, discretisation.level
    if not (tol and before.boundary and after.boundary and isinstance(domain, PlaneDomain)):
        return discretisation
    finer = motion.following(domain, before.boundary, after.boundary, level.degree, MOTION_SHARE * tol**0.5)
    return discretisation if finer is domain else assemble(finer, level, finer.mesh(level))


def rates_of(
    discretisation: Discretisation, problem: Any, family: Family, value: float, tol: float | None
) -> tuple[Discretisation, Rates]:
    """The derivatives of the data at `value`, where `family` must give the `problem` that was discretised.

    They come with the discretisation on which they are given. Without a `tol`, it stays the same.
    """
    domain = discretisation.domain
    if _distance(_data(domain, problem, family(value)), _data(domain, problem, problem)) > SAME:
        raise InputError(f"at {value:g} the function does not give the spectrum's problem; check the value")
    before, after, step = _straddle(domain, problem, family, value)
    discretisation = _fitted(discretisation, before, after, tol)
    if discretisation.domain is not domain:
        domain = discretisation.domain
        before, after, step = _straddle(domain, problem, family, value)

    velocities = None
    if before.boundary and after.boundary and (before.boundary.samples != after.boundary.samples).any():
        assert isinstance(domain, PlaneDomain)
        velocities = motion.node_velocities(
            domain, discretisation.level, before.boundary, after.boundary, step
        )
    return discretisation, Rates(before.scene, after.scene, step, velocities)
