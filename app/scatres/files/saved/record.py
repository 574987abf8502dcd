"""A spectrum, less its modes, as the text of result.json and resonances.csv."""

import json
import math
import platform
import sys
from importlib.metadata import version
from pathlib import Path
from typing import Any

from scatres.errors import InputError
from scatres.files.read.text import read_text
from scatres.files.saved.problem import describe_problem, restore_problem
from scatres.files.write.csv_table import csv_table
from scatres.files.write.strict_json import strict_json
from scatres.problem.kind import PLANE, Kind
from scatres.problem.region import Region
from scatres.problem.units import Units
from scatres.problem.values import finite, pair, whole
from scatres.results.evidence import Evidence
from scatres.results.spectrum import FORMAT, Resonance, Spectrum, in_units

KIND = "scatres spectrum"
LIBRARIES = ("dolfinx", "basix", "ufl", "ffcx", "petsc4py", "slepc4py", "mpi4py", "gmsh", "numpy", "scipy")


def _versions() -> dict[str, str]:
    used = {name: sys.modules[name].__version__ for name in LIBRARIES if name in sys.modules}
    return {"scatres": version("scatres"), "python": platform.python_version(), **used}


def json_text(spectrum: Spectrum, digest: str, files: list[str]) -> str:
    """`digest` is the SHA-256 of the file of modes."""
    record = {
        "kind": KIND,
        **spectrum.as_dict(),
        "problem": describe_problem(spectrum.problem),
        "versions": spectrum.versions or _versions(),
        "modes_sha256": digest,
        "files": files,
    }
    return strict_json(record, indent=1) + "\n"


def csv_text(spectrum: Spectrum) -> str:
    columns: tuple[str, ...] = ("multiplicity", "q", "error", "q_error", "residual", "on_edge")
    if spectrum.site and spectrum.site.kind.space.revolved:
        columns += ("order",)
    if spectrum.units.unit:
        columns += ("frequency", "wavelength")
    further = ("fit_error", "q_fit_error", "q_at_least")
    columns += tuple(n for n in further if any(getattr(r, n) is not None for r in spectrum.resonances))
    rows = ([r.k.real, r.k.imag, *(getattr(r, name) for name in columns)] for r in spectrum.resonances)
    return csv_table(["re_k", "im_k", *columns], rows)


def read_record(path: Path) -> dict[str, Any]:
    """The data of a result.json, of any format."""
    try:
        record = json.loads(read_text(path))
    except json.JSONDecodeError as error:
        raise InputError(f"is damaged ({error}); restore it from a copy, or solve again") from None
    if not isinstance(record, dict) or record.get("kind") != KIND:
        raise InputError("is no saved spectrum; `scatres solve INPUT --out DIR` writes one")
    return record


def kind_of(record: dict[str, Any]) -> Kind:
    return Kind.named(record["problem"].get("space", PLANE.name), record["problem"].get("polarization"))


def _resonance(entry: dict[str, Any], estimated: bool) -> Resonance:
    def size(key: str) -> float:
        """JSON has null for a number that is not finite."""
        return math.inf if entry[key] is None else finite(key, entry[key])

    return Resonance(
        k=complex(*pair("k", entry["k"])),
        multiplicity=whole("multiplicity", entry["multiplicity"], 1),
        error=size("error") if estimated else None,
        q_error=size("q_error") if estimated else None,
        residual=size("residual"),
        on_edge=bool(entry["on_edge"]),
        modes=(),
        order=whole("order", entry["order"], 0) if "order" in entry else None,
        fit_error=size("fit_error") if "fit_error" in entry else None,
        q_fit_error=size("q_fit_error") if "q_fit_error" in entry else None,
    )


def spectrum_from(record: dict[str, Any]) -> Spectrum:
    """The spectrum of a record, as yet without modes."""
    try:
        if (number := whole("format", record["format"], 1)) <= FORMAT:
            problem, notes = restore_problem(record["problem"])
            estimated, expected = record["settings"]["tol"] is not None, record["count"]["expected"]
            units = Units(light=kind_of(record).wave.light)
            units = Units.from_dict(record["units"]) if "units" in record else units
            return Spectrum(
                problem=problem,
                region=Region(*(finite("each edge of the region", edge) for edge in record["region"])),
                resonances=tuple(
                    in_units(_resonance(entry, estimated), units) for entry in record["resonances"]
                ),
                expected=None if expected is None else int(expected),
                dofs=whole("dofs", record["dofs"], 1),
                settings=record["settings"],
                seconds={key: finite(key, record["seconds"][key]) for key in (*record["seconds"], "total")},
                shortfalls=tuple(map(str, record["shortfalls"])),
                notes=(*map(str, record["notes"]), *(note for note in notes if note not in record["notes"])),
                left_out=tuple(Region(*part) for part in record.get("left_out", ())),
                evidence=Evidence(**record["evidence"]) if record.get("evidence") else None,
                units=units,
                versions=dict(record["versions"]),
            )
    except (KeyError, TypeError, ValueError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else error
        raise InputError(f"is damaged ({cause}); restore it from a copy, or solve again") from None
    raise InputError(f"has format {number}, and this scatres reads up to format {FORMAT}; upgrade scatres")
