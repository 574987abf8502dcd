"""Follow every resonance of a region as a parameter varies."""

import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from scatres.errors import AccuracyWarning, InputError
from scatres.meshing.cells.motion import NoDerivativeError
from scatres.problem.arrays import NOTHING, listed
from scatres.problem.parameters import Family, named
from scatres.problem.region import Region
from scatres.problem.scene import extremes, fitted_like, fitted_near, scene_of
from scatres.problem.window import Window
from scatres.results.display import band_in_words
from scatres.results.paths import Paths
from scatres.solvers.eigenpairs import silent
from scatres.studies.modes.study import modes
from scatres.studies.sensitivity.study import sensitivity
from scatres.studies.shared.job import Job
from scatres.studies.shared.request import job_for, warn_of
from scatres.studies.solve.study import solve
from scatres.studies.track.matching import Match, Station, match, untangle

# Solves that may be put between two values, for each resonance and at least. A crossing takes about
# five, and a near miss two for each halving of its gap.
EXTRA_EACH, EXTRA_LEAST = 4, 60
# No step is cut below this share of the user's: paths that are still in doubt there meet at a branch point.
SHORTEST = 1e-7
# What paths take over from the resonances of each solve, if any has it.
FURTHER = ("q_error", "fit_error", "q_fit_error", "q_at_least")


def _joined(
    start: Station, end: Station, window: Window, station_at: Callable[[float], Station]
) -> list[tuple[Match, Station]]:
    """The way from `start` to `end`, with stations put in wherever the paths are in doubt."""
    spare = max(EXTRA_LEAST, EXTRA_EACH * len(start.k))
    shortest, ahead, way = SHORTEST * abs(end.value - start.value), [end], []
    while ahead:
        link, step = match(start, ahead[-1], window), ahead[-1].value - start.value
        # More solves cannot join paths where values are missing.
        if (
            link.cut is not None
            and spare
            and abs(step) > shortest
            and not start.shortfalls + ahead[-1].shortfalls
        ):
            spare -= 1
            ahead.append(station_at(start.value + link.cut * step))
        else:
            start = ahead.pop()
            way.append((link, start))
    return way


def _paths(
    name: str, region: Region, first: Station, way: list[tuple[Match, Station]], revolved: bool = False
) -> Paths:
    """The paths through all the stations."""
    stations = [first, *(station for _, station in way)]
    numbers, count, doubts = [np.arange(len(first.k))], len(first.k), []
    for before, (link, station) in zip(stations, way, strict=False):
        now = np.full(len(station.k), -1)
        now[link.ends] = numbers[-1][link.starts]
        entered = int((now < 0).sum())
        now[now < 0] = count + np.arange(entered)
        numbers, count = [*numbers, now], count + entered
        if link.cut is not None:
            doubts.append(
                f"paths may be broken or swapped from {name} = {before.value:.9g} to {station.value:.9g}; "
                "use shorter steps or a smaller tolerance, unless two of them merge there"
            )
    members = np.full((count, len(stations)), -1)
    for column, rows in enumerate(numbers):
        members[rows, column] = np.arange(len(rows))
    untangle(stations, members)

    def along(arrays: Iterable[Any]) -> Any:
        """A row for each path, from an array of each station."""
        return np.column_stack(
            [np.append(own, NOTHING)[at] for own, at in zip(arrays, members.T, strict=True)]
        )

    k, dk, errors = (along(getattr(s, name) for s in stations) for name in ("k", "dk", "errors"))
    entries = [s.resonances or [None] * len(s.k) for s in stations]
    further = {
        name: along(np.array([getattr(r, name, None) for r in own], float) for own in entries).real
        for name in FURTHER
    }
    orders = (
        np.nanmax(along(s.kinds for s in stations).real, axis=1).astype(np.int64) // 2 if revolved else None
    )
    missed = [f"at {name} = {s.value:.9g}, {text}" for s in stations for text in s.shortfalls]
    return Paths(
        name,
        np.array([s.value for s in stations]),
        k,
        dk,
        errors.real / np.abs(k),
        tuple(s.expected for s in stations),
        region,
        (*missed, *doubts),
        orders=orders,
        all_units=tuple(s.units for s in stations),
        **{name: None if np.isnan(own).all() else own for name, own in further.items()},
    )


def _part(paths: Paths, rows: Any, columns: list[int]) -> Paths:
    whole = {name: getattr(paths, name) for name in ("k", "dk", "error", *FURTHER)}
    arrays = {name: own[rows][:, columns] for name, own in whole.items() if own is not None}
    return replace(
        paths,
        **arrays,
        values=paths.values[columns],
        expected=tuple(paths.expected[column] for column in columns),
        all_units=tuple(paths.all_units[column] for column in columns),
        orders=None if paths.orders is None else paths.orders[rows],
    )


def _at(paths: Paths, columns: list[int]) -> Paths:
    """The paths that are in the region at some of these stations, and those stations alone."""
    seen = np.isfinite(paths.k[:, columns]).any(axis=1)
    return replace(_part(paths, seen, columns), fine=_part(paths, seen, list(range(len(paths.values)))))


def _labelled(family: Family, name: str) -> Family:
    """Its errors say at which value they arose."""

    def problem_at(value: float) -> Any:
        try:
            return family(value)
        except InputError as error:
            raise InputError(f"at {name} = {value:g}: {error}") from None

    return problem_at


def _with_one_fit(family: Family, name: str, steps: list[float], job: Job) -> Family:
    """Each table has one fit for all the `steps`, so that no path jumps."""
    fitted = job.scene.given
    if job.scene.measured and not job.settings.band:
        # The wavelengths of a region follow the open medium's index, which may be what varies.
        indices = np.array([scene_of(_labelled(family, name)(value)).units.background for value in steps])
        fitted = fitted_near(fitted, np.outer(extremes(job.region), job.scene.units.background / indices))
    return _labelled(lambda value: fitted_like(family(value), fitted), name)


def track(
    problem: Any,
    values: Any,
    region: Sequence[float] | None = None,
    tol: float | None = None,
    *,
    parameter: str | None = None,
    comm: Any = None,
    progress: Callable[[str], None] | None = None,
    so_far: Callable[[Paths], None] | None = None,
    **settings: Any,
) -> Paths:
    """The paths of all resonances in a region as a number of the problem varies.

    Each value is solved and counted as by `solve`. Where dk/dp leaves a doubt which resonance became which,
    more values are solved in between. If a doubt remains, or a count or the tolerance is not met, the result
    is not `complete`, and an AccuracyWarning says why.

    Args:
        problem: The problem; or, without a `parameter`, a function from p to a problem.
        values: Those of the parameter, rising or falling.
        region: (re0, re1, im0, im1), the same throughout.
        tol: The relative error of each k.
        parameter: The name of the number that varies, such as "obstacle.1.radius".
        comm: The ranks that share the work; by default MPI.COMM_WORLD.
        progress: Is told each stage of the work.
        so_far: Is given the paths after each value but the last, so that a long run can be watched or kept.
        **settings: As for `solve`, such as `band` and `orders`.

    Example:
        >>> disk = Problem([Obstacle(Disk())])
        >>> paths = track(disk, [1, 1.1], (0, 1, -0.7, 0), parameter="obstacle.1.radius")
    """
    if not (parameter is None if callable(problem) else isinstance(parameter, str)):
        raise InputError(
            'give a problem and parameter="obstacle.1.radius", or a function from p to a problem'
        )
    name, steps = parameter or "p", listed("values", values).tolist()
    if settings.get("degree") is not None:
        raise InputError("paths are told apart by their errors, so tracking needs a tolerance, not a degree")
    if not ((np.diff(steps) > 0).all() or (np.diff(steps) < 0).all()):
        raise InputError("values must rise or fall throughout, with none repeated")

    # Every value is checked before the first is solved. The default region is that of the problem as given.
    first = _labelled(problem, name)(steps[0]) if parameter is None else problem
    job = job_for(first, region, comm, None, {"tol": tol, **settings})
    family = problem if parameter is None else named(job.scene.given, parameter)[0]
    problem_at = _with_one_fit(family, name, steps, job)
    chosen, asked = job.region, None if job.settings.band else job.region
    settings |= {"tol": tol, "min_q": job.window.min_q}
    for value in steps:
        job_for(problem_at(value), asked, comm, None, settings)

    def station_at(value: float) -> Station:
        def tell(stage: str) -> None:
            (progress or silent)(f"{name} = {value:.6g}: {stage}")

        with warnings.catch_warnings(action="ignore", category=AccuracyWarning):
            spectrum = solve(problem_at(value), asked, comm=comm, progress=tell, **settings)
        tell("differentiating")
        errors = np.abs(spectrum.k) * [resonance.error for resonance in spectrum]
        try:
            slopes = sensitivity(spectrum, family, value)
        except NoDerivativeError:  # bodies just touch here, and the paths go on from their values alone
            slopes = np.zeros(len(spectrum.k), complex)
        # Without B(k) the modes are taken as they are, which is enough to know them again.
        found = modes(replace(spectrum, origin=None))
        patterns = np.zeros((len(found), max((len(mode.traces) for mode in found), default=0)), complex)
        for row, mode in zip(patterns, found, strict=True):
            row[: len(mode.traces)] = mode.amplitudes / np.linalg.norm(mode.amplitudes)
        kinds = np.array([2 * (mode.order or 0) + mode.sine for mode in found], int)
        entries = tuple(replace(resonance, modes=()) for resonance in spectrum)
        counted = spectrum.expected, spectrum.shortfalls
        return Station(value, spectrum.k, slopes, errors, patterns, *counted, kinds, entries, spectrum.units)

    start = station_at(steps[0])
    way, columns = list[tuple[Match, Station]](), [0]

    def reached() -> Paths:
        paths = _paths(name, chosen, start, way, job.scene.space.revolved)
        band = None if asked else band_in_words(job.scene.units, chosen, settings["min_q"])
        return _at(replace(paths, band=band), columns)

    for value in steps[1:]:
        if so_far:
            paths = reached()
            early = f"only the first {len(columns)} of the {len(steps)} values of {name} were tracked"
            so_far(replace(paths, shortfalls=(*paths.shortfalls, early)))
        way += _joined(way[-1][1] if way else start, station_at(value), job.asked, station_at)
        columns.append(len(way))
    result = reached()
    warn_of(result.shortfalls)
    return result
