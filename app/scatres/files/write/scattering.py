"""The files of a scattering result: JSON, CSV and pictures."""

import csv
import io
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from scatres.files.write.folder import Files
from scatres.files.write.strict_json import strict_json

if TYPE_CHECKING:
    from scatres.results.scattering import Scattering

# What a row of a file has besides its k, if the problem has a unit.
IN_UNITS = ("frequency", "wavelength")


def file_names(format: str = "png") -> list[str]:
    """The last three are only for Maxwell's equations, and for a measured material."""
    names = "sweep", "field", "far_field", "multipoles", "permittivity"
    *pictures, multipoles, fits = (f"{name}.{format.lower()}" for name in names)
    return [
        "scatter.json",
        "cross_section.csv",
        "far_field.csv",
        *pictures,
        "multipoles.csv",
        multipoles,
        fits,
    ]


def _csv(headings: Sequence[str], rows: Sequence[dict[str, Any]]) -> str:
    text = io.StringIO()
    writer = csv.DictWriter(text, headings, lineterminator="\n", extrasaction="ignore")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def _rows(columns: dict[str, list[Any]], **more: Any) -> list[dict[str, Any]]:
    return [dict(zip(columns, row, strict=True), **more) for row in zip(*columns.values(), strict=True)]


def _far_field(
    result: "Scattering", samples: list[dict[str, Any]], angles: Sequence[float], phi: float | None
) -> str:
    values = np.atleast_3d(result.far_field(angles, phi))
    parts = ("re", "im") if values.shape[2] == 1 else ("re_theta", "im_theta", "re_phi", "im_phi")
    rows = [
        dict(zip(parts, numbers, strict=True), **sample, angle=angle, phi=phi)
        for sample, row in zip(samples, np.ascontiguousarray(values).view(float).tolist(), strict=True)
        for angle, numbers in zip(angles, row, strict=True)
    ]
    place = ["angle"] if phi is None else ["angle", "phi"]
    return _csv(["k", *place, *parts, *(name for name in IN_UNITS if name in samples[0])], rows)


def _multipoles(result: "Scattering", samples: list[dict[str, Any]]) -> str:
    """`samples` are the rows at k, and then those across the peaks."""
    found = [each.multipoles for each in (result, result.peaks) if each.multipoles]
    names = [f"{kind}_{degree}" for degree in found[0].degrees for kind in ("electric", "magnetic")]
    parts = np.concatenate([np.stack([each.electric, each.magnetic], axis=-1) for each in found])
    rows = [
        dict(zip(names, own.ravel().tolist(), strict=True), **sample, center_z=float(found[0].center[2]))
        for sample, own in zip(samples, parts, strict=True)
    ]
    first = ["k", *(name for name in IN_UNITS if name in samples[0]), "added", "center_z", "cross_section"]
    return _csv([*first, *names], sorted(rows, key=lambda row: row["k"]))


def scattering_files(
    result: "Scattering", angles: Sequence[float], phi: float | None = None, format: str = "png"
) -> Files:
    """The field and its pattern are drawn at the sample that a sweep's summary names."""
    from scatres.plots.figures import rendered
    from scatres.plots.permittivity import measured_models, plot_fits
    from scatres.plots.scattering import plot_far_field, plot_field, plot_multipoles, plot_sweep
    from scatres.results.scattering import FURTHER, columns

    asked = columns(result)
    samples = _rows(asked, added=0)
    everything, models = (
        samples + _rows(columns(result.peaks), added=1),
        measured_models(result.problem.scene),
    )
    # The further columns follow `added`, so that those before it keep their places.
    headings = sorted([*asked, "added"], key=lambda name: name in FURTHER)
    contents: tuple[Any, ...] = (
        strict_json(result.as_dict(angles, phi)),
        _csv(headings, sorted(everything, key=lambda row: row["k"])),
        _far_field(result, samples, angles, phi),
        partial(rendered, lambda: plot_sweep(result), format),
        partial(rendered, lambda: plot_field(result, index=None), format),
        partial(rendered, lambda: plot_far_field(result, index=None, phi=phi), format),
        result.multipoles and _multipoles(result, everything),
        result.multipoles and partial(rendered, lambda: plot_multipoles(result), format),
        models and partial(rendered, lambda: plot_fits(models, result.k, result.units), format),
    )
    return {name: content for name, content in zip(file_names(format), contents, strict=True) if content}
