"""The YAML records of refractiveindex.info. Their wavelengths are always in µm."""

import re
from typing import Any

import numpy as np
import yaml

from scatres.errors import InputError
from scatres.files.read.messages import at
from scatres.files.read.optical.curves import Curve, K, N, table_of
from scatres.problem.materials.formulas import Formula, Real
from scatres.problem.materials.table import Table

TABULATED = {"tabulated n": (N,), "tabulated k": (K,), "tabulated nk": (N, K)}


def is_record(text: str) -> bool:
    return bool(re.search(r"^\s*(- *)?type *: *[\"']?(tabulated|formula)\b", text, re.MULTILINE))


def _numbers(name: str, text: Any, count: int | None = None) -> Real:
    try:
        values = np.array(text if isinstance(text, list) else str(text).split(), float)
    except (TypeError, ValueError):
        values = np.array([])
    if not len(values) or len(values) != (count or values.size) or not np.isfinite(values).all():
        raise InputError(f"{name} must be {f'{count} ' if count else ''}numbers, not {text!r:.60}")
    return values


def _curves(entry: dict[str, Any]) -> list[Curve]:
    kind = " ".join(str(entry["type"]).split())
    if kind in TABULATED:
        names, lines = TABULATED[kind], filter(str.strip, str(entry.get("data", "")).splitlines())
        rows = [_numbers(f"row {n} of {kind}", line, 1 + len(names)) for n, line in enumerate(lines, 1)]
        if not rows:
            raise InputError(f"{kind} has no data")
        wavelengths, *columns = np.array(rows).T
        return [Curve(name, wavelengths, column) for name, column in zip(names, columns, strict=True)]
    if match := re.fullmatch(r"formula (\d+)", kind):
        with at(kind):
            # Older records call it range.
            ends = _numbers("wavelength_range", entry.get("wavelength_range", entry.get("range")), 2)
            formula = Formula(int(match[1]), _numbers("coefficients", entry.get("coefficients")).tolist())
        return [Curve(N, ends, formula(ends), formula)]
    if kind == "tabulated n2":
        raise InputError(
            "holds the nonlinear index n2, and not n or k; take the material's record of n and k"
        )
    raise InputError(
        f"has data of the type {kind!r}; scatres reads {', '.join(TABULATED)} and formula 1 to 9"
    )


def table_in_record(text: str) -> Table:
    try:
        # This loader leaves every value as text. YAML forbids the tabs that some editors put in.
        record = yaml.load(text.expandtabs(2), getattr(yaml, "CBaseLoader", yaml.BaseLoader))
    except yaml.YAMLError as error:
        mark, problem = getattr(error, "problem_mark", None), getattr(error, "problem", None) or error
        where = f" at line {mark.line + 1}" if mark else ""
        raise InputError(f"is not valid YAML{where} ({problem}); check its indentation") from None
    entries = record.get("DATA") if isinstance(record, dict) else None
    if not (
        entries and isinstance(entries, list) and all(isinstance(e, dict) and "type" in e for e in entries)
    ):
        raise InputError("is no record of refractiveindex.info, whose DATA lists entries with a type")
    return table_of([curve for entry in entries for curve in _curves(entry)])
