"""From a description, which is plain data laid out like a case file, to a problem and its options."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from scatres.errors import InputError
from scatres.files.read.keys import (
    MESH_PROBLEM_KEYS,
    OPTION_KEYS,
    PHYSICS_KEYS,
    PROBLEM_KEYS,
    SHAPES,
    SMOOTHED,
    Description,
    check_keys,
    keys_of,
)
from scatres.files.read.messages import at
from scatres.files.read.source import build_source
from scatres.problem.meshed import Group, MeshProblem
from scatres.problem.obstacles import Obstacle, Problem
from scatres.problem.settings import Settings
from scatres.problem.sources import Source
from scatres.problem.values import pair
from scatres.problem.window import window_for


@dataclass(frozen=True)
class Case:
    """A problem, and the keyword arguments of `solve` that came with it."""

    problem: Problem | MeshProblem
    options: Mapping[str, Any]
    source_table: Description | None = field(default=None, repr=False)

    @property
    def source(self) -> Source | None:
        """For `scatter`, if the case has a [source]."""
        with at("source"):
            return build_source(self.source_table) if self.source_table else None


def _complex(name: str, value: Any) -> Any:
    """A number from [re, im] or from text such as "2+0.1j". Other values are left to the problem's checks."""
    if isinstance(value, list):
        return complex(*pair(name, value))
    if not isinstance(value, str):
        return value
    try:
        text = "".join(value.split())
        return complex(text[:-1] + "j" if text.endswith("i") else text)
    except ValueError:
        raise InputError(
            f'{name} must be a number, [re, im] or text such as "2+0.1j", not {value!r}; '
            "formulas need the Python API"
        ) from None


def build_shape(table: Description) -> Any:
    kind = (SMOOTHED if table.get("smooth") else SHAPES)[table["shape"]]
    return kind(**{key: table[key] for key in keys_of(kind) if key in table})


def physics_of(table: Description) -> dict[str, Any]:
    given = {key: table[key] for key in PHYSICS_KEYS if key in table}
    return {key: value if key == "boundary" else _complex(key, value) for key, value in given.items()}


def _build_problem(description: Description) -> Problem | MeshProblem:
    parts = list[Any]()
    kind, keys = ("group", MESH_PROBLEM_KEYS) if "mesh" in description else ("obstacle", PROBLEM_KEYS)
    for number, table in enumerate(description.get(kind, []), 1):
        with at(f"{kind} {number}"):
            if kind == "group":
                parts.append(Group(table["name"], **physics_of(table)))
            else:
                parts.append(Obstacle(build_shape(table), **physics_of(table)))
    own = {key: description[key] for key in keys if key in description}
    own["notes"] = tuple(description.get("notes", ()))
    return Problem(parts, **own) if kind == "obstacle" else MeshProblem(description["mesh"], parts, **own)


def checked_case(problem: Problem | MeshProblem, options: Mapping[str, Any]) -> Case:
    """The case, if `solve` would accept its options. This needs no DOLFINx, and so answers quickly."""
    settings = Settings(**{key: value for key, value in options.items() if key != "region"})
    checked = {key: getattr(settings, key) for key in options if key != "region"}
    if not isinstance(settings.solver, str):
        raise InputError(f'solver must be a name, such as "reduced", not {settings.solver!r}')
    if "region" in options:
        checked["region"] = tuple(window_for(problem.scene, options["region"], settings).region)
    return Case(problem, checked)


def build_case(description: Description) -> Case:
    """The case that a description from `describe` stands for. It reads no file."""
    check_keys({key: value for key, value in description.items() if key != "notes"})
    problem = _build_problem(description)
    case = checked_case(problem, {key: description[key] for key in OPTION_KEYS if key in description})
    return replace(case, source_table=description.get("source"))
