"""What SIM, CISS and NLEIGS share: groups of ranks, and passes over the box until the count is met."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
from petsc4py import PETSc

from scatres.errors import InputError
from scatres.operator.algebra.bordered import Resolvent
from scatres.operator.algebra.groups import UNKNOWNS_PER_RANK, Groups
from scatres.operator.algebra.nonlinear import Operator
from scatres.problem.region import Region
from scatres.solvers.contour.validate import WANDER, Found, Guess, guesses_at, merged, together, validated
from scatres.solvers.default import count_eigenvalues
from scatres.solvers.eigenpairs import Eigenpairs, Progress, Task, rayleigh, scaled_residuals


class Team(NamedTuple):
    """The groups of ranks, and this group's B(k)⁻¹."""

    groups: Groups
    resolvent: Resolvent

    def validate(self, guesses: Sequence[Guess], box: Region) -> Found:
        """This group's share of the eigenpairs at those guesses that may belong in the box."""
        near = [guess for guess in guesses if box.holds(guess.k, (guess.reach + WANDER / 10) * abs(guess.k))]
        parts = [validated(self.resolvent, guess) for guess in self.groups.share(near)]
        return together(self.groups.operator, parts)


# One pass over a box, more thorough as its number rises. It gives what this rank's group found.
Pass = Callable[[Team, Task, int], Found]


def option(name: str, default: float, least: float, most: float) -> float:
    """A number from PETSc's options database."""
    text = PETSc.Options().getString(name, str(default))
    try:
        value = type(default)(text)
    except ValueError:
        value = math.nan
    if not least <= value <= most:
        kind = "a whole number" if isinstance(default, int) else "a number"
        raise InputError(f"-{name} must be {kind} from {least:g} to {most:g}, not {text!r}")
    return value


@contextmanager
def team_for(operator: Operator, jobs: float = math.inf) -> Iterator[Team]:
    """As many groups as memory allows, but no more than there are `jobs` for."""
    ranks = operator.comm.size
    needed = max(math.ceil(operator.pencil.size / UNKNOWNS_PER_RANK), int(ranks / max(jobs, 1)))
    size = int(option("contour_group_size", min(needed, ranks), 1, ranks))
    with Groups(operator, ranks // size) as groups, Resolvent(groups.operator) as resolvent:
        yield Team(groups, resolvent)


def _collected(operator: Operator, groups: Groups, known: Found, new: Found) -> Found:
    k, errors = (np.concatenate(groups.gathered(part)) for part in new[:2])
    return merged(operator, together(operator, [known, Found(k, errors, groups.collected(new.vectors))]))


def labelled(progress: Progress, label: str) -> Progress:
    return lambda stage: progress(f"{label}{stage}")


def solve_in_passes(operator: Operator, task: Task, search: Pass, passes: int, jobs: float) -> Eigenpairs:
    """Search, and search again while values are missing. The count's only use is to tell that they are."""
    task.progress("counting")
    count = count_eigenvalues(operator, task.box)
    found, box = together(operator, []), count.box

    def short() -> bool:
        return count.expected is None or int(box.encloses(found.k).sum()) < count.expected

    with team_for(operator, jobs) as team:
        for number in range(passes):
            progress = labelled(task.progress, f"pass {number + 1}, " if number else "")
            new = search(team, Task(box, task.accuracy, progress), number)
            found = _collected(operator, team.groups, found, new)
            if short() and not number:
                progress("looking for multiple values")
                found = _collected(operator, team.groups, found, team.validate(guesses_at(found.k), box))
            if not short() or (number == 1 and count.expected is None):
                break
    found = found.at(np.flatnonzero(box.encloses(found.k)))
    found = found.at(np.argsort(np.abs(found.k)))
    k, vectors, residuals = rayleigh(operator, found.k, found.vectors)
    errors = np.maximum(found.errors, np.abs(k[:, None] - found.k).min(axis=1, initial=np.inf) / np.abs(k))
    return Eigenpairs(k, vectors, scaled_residuals(operator, k, vectors, residuals), errors, count)
