"""One number of a problem as a parameter, named as in a case file: obstacle.1.radius."""

import dataclasses
import numbers
from collections.abc import Callable
from typing import Any

from scatres.errors import InputError
from scatres.problem.materials.permittivity import Permittivity

# From the value of a parameter to the problem.
Family = Callable[[float], Any]
_Setter = Callable[[Any], Any]

_COORDINATES = ("x", "y", "z")
# These are no quantities of the problem.
_FIXED = ("name", "mesh", "notes", "wave_speed", "span")


def _branches(node: Any) -> dict[str, tuple[Any, _Setter]]:
    """Each name under `node`, with its value and the way to a copy of `node` that has another value there."""
    if isinstance(node, numbers.Complex):
        z = complex(node)
        re, im = (z.real, lambda v: complex(v, z.imag)), (z.imag, lambda v: complex(z.real, v))
        return {"re": re, "im": im, "1": re, "2": im}
    if isinstance(node, tuple):
        items = {str(i + 1): (item, _at_index(node, i)) for i, item in enumerate(node)}
        if len(node) in (2, 3) and isinstance(node[0], float):
            return dict(zip(_COORDINATES, items.values(), strict=False)) | items
        return {str(item.name): items[n] for n, (item, _) in items.items() if hasattr(item, "name")} | items
    if not dataclasses.is_dataclass(node):
        return {}
    found: dict[str, tuple[Any, _Setter]] = {}
    for field in dataclasses.fields(node):
        value, put = getattr(node, field.name), _in_field(node, field.name)
        if field.name == "shape":  # a case file lists the shape's keys with the obstacle's
            found |= {name: (inner, _then(set_, put)) for name, (inner, set_) in _branches(value).items()}
        elif isinstance(value, numbers.Complex | tuple | Permittivity) and field.name not in _FIXED:
            found[{"obstacles": "obstacle", "groups": "group"}.get(field.name, field.name)] = value, put
    return found


def _at_index(items: tuple[Any, ...], i: int) -> _Setter:
    return lambda value: (*items[:i], value, *items[i + 1 :])


def _in_field(node: Any, name: str) -> _Setter:
    return lambda value: dataclasses.replace(node, **{name: value})


def _then(inner: _Setter, outer: _Setter) -> _Setter:
    return lambda value: outer(inner(value))


def named(problem: Any, name: str) -> tuple[Family, float]:
    """The problems in which the number `name` varies, and its value in `problem`."""
    node, words = problem, name.split(".")
    family: _Setter = lambda value: value  # noqa: E731
    for depth, word in enumerate(words):
        branches = _branches(node)
        if word not in branches:
            where = ".".join(words[:depth]) or "the problem"
            raise InputError(f"{name} is no number of this problem: {where} has {_listed(branches)}")
        node, put = branches[word]
        family = _then(put, family)
    if not isinstance(node, numbers.Complex) or node.imag:
        raise InputError(f"{name} is not one real number; add a dot and one of {_listed(_branches(node))}")
    return family, float(node.real)


def _listed(branches: dict[str, Any]) -> str:
    words = [word for word in branches if not word.isdigit()]
    return ", ".join(words) or (f"1 to {len(branches)}" if len(branches) > 1 else "only 1")
