"""The [source] table of a case. Only `scatter` builds it, so that any other command accepts the case."""

from typing import Any

from scatres.errors import InputError
from scatres.files.read.messages import at, unknown
from scatres.problem.sources import Dipole, PlaneWave, PointSource, Source

KINDS: dict[str, type[Source]] = {"plane": PlaneWave, "point": PointSource, "dipole": Dipole}
SOURCE_KEYS = {
    "plane": ("angle", "phi", "e_field"),
    "point": ("position",),
    "dipole": ("position", "direction"),
    "piston": ("center", "radius", "velocity", "direction"),
}


def check_source(table: Any, top_keys: tuple[str, ...]) -> None:
    """Refuse a key that is unknown or missing, or one of the `top_keys` that belong to the whole case."""
    if not isinstance(table, dict):
        raise InputError('begin the one source with [source], and give it a kind, such as kind = "plane"')
    with at("source"):
        if "kind" not in table:
            raise InputError(f'has no kind; add one of {", ".join(KINDS)}, such as kind = "dipole"')
        if not isinstance(kind := table["kind"], str) or kind not in SOURCE_KEYS:
            raise unknown("kind", kind, KINDS)
        for key in (key for key in table if key not in ("kind", *SOURCE_KEYS[kind])):
            if key in top_keys:
                raise InputError(f"{key} belongs to the whole case; move it to the top of the file")
            raise unknown("key", key, SOURCE_KEYS[kind])
        if "position" in SOURCE_KEYS[kind] and "position" not in table:
            raise InputError(f'kind = "{kind}" needs a position; add one')


def _mixture(e_field: Any) -> Any:
    """Text such as "1j" among the two parts is a complex number."""
    if not isinstance(e_field, list):
        return e_field
    try:
        return [complex(part.replace("i", "j")) if isinstance(part, str) else part for part in e_field]
    except ValueError:
        raise InputError(f'e_field takes "p", "s" or a mixture such as [1, "1j"], not {e_field!r}') from None


def build_source(table: dict[str, Any]) -> Source:
    """From a table that has been checked."""
    if table["kind"] not in KINDS:
        raise InputError(
            f'a source of the kind "{table["kind"]}" is not supported; choose from {", ".join(KINDS)}, or in '
            f"Python move a wall with NeumannData"
        )
    keys = {key: _mixture(value) if key == "e_field" else value for key, value in table.items()}
    return KINDS[keys.pop("kind")](**keys)
