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

# Columns that follow `added`, so that those before it keep their places.
LAST = ("extinction", "frequency", "wavelength")


def file_names(format: str = "png") -> list[str]:
    pictures = (f"{name}.{format.lower()}" for name in ("sweep", "field", "far_field"))
    return ["scatter.json", "cross_section.csv", "far_field.csv", *pictures]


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
    return _csv(["k", *place, *parts, *(name for name in LAST[1:] if name in samples[0])], rows)


def scattering_files(
    result: "Scattering", angles: Sequence[float], phi: float | None = None, format: str = "png"
) -> Files:
    """The field and its pattern are drawn at the sample that scatters most, which may be on a peak."""
    from scatres.plots.figures import rendered
    from scatres.plots.scattering import plot_far_field, plot_field, plot_sweep
    from scatres.results.scattering import columns

    asked = columns(result)
    samples = _rows(asked, added=0)
    everything = sorted(samples + _rows(columns(result.peaks), added=1), key=lambda row: row["k"])
    contents: tuple[Any, ...] = (
        strict_json(result.as_dict(angles, phi)),
        _csv(sorted([*asked, "added"], key=lambda name: name in LAST), everything),
        _far_field(result, samples, angles, phi),
        partial(rendered, lambda: plot_sweep(result), format),
        partial(rendered, lambda: plot_field(result, index=None), format),
        partial(rendered, lambda: plot_far_field(result, index=None, phi=phi), format),
    )
    return dict(zip(file_names(format), contents, strict=True))
