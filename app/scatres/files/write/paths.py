"""The files of tracked paths: JSON, CSV and pictures."""

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from scatres.files.write.csv_table import csv_table
from scatres.files.write.folder import Files
from scatres.files.write.strict_json import strict_json

if TYPE_CHECKING:
    from scatres.results.paths import Paths

RECORD, TABLE = "track.json", "paths.csv"
PICTURES = ("paths", "frequency", "q")


def file_names(format: str) -> list[str]:
    return [RECORD, TABLE, *(f"{name}.{format}" for name in PICTURES)]


def paths_csv(paths: "Paths") -> str:
    columns = {
        "path": np.arange(len(paths.k))[:, None] + 1,
        "value": paths.values,
        "re_k": paths.k.real,
        "im_k": paths.k.imag,
        "re_dk": paths.dk.real,
        "im_dk": paths.dk.imag,
        "q": paths.q,
        "error": paths.error,
        "order": None if paths.orders is None else paths.orders[:, None],
        "frequency": paths.frequency,
        "wavelength": paths.wavelength,
        **{name: getattr(paths, name) for name in ("fit_error", "q_fit_error", "q_at_least")},
    }
    inside = np.isfinite(paths.k)
    given = {
        name: np.broadcast_to(own, inside.shape)[inside] for name, own in columns.items() if own is not None
    }
    return csv_table(given, zip(*(column.tolist() for column in given.values()), strict=True))


def paths_files(paths: "Paths", format: str) -> Files:
    from scatres.plots.figures import rendered
    from scatres.plots.paths import plot_frequency, plot_paths, plot_quality

    drawn = (partial(rendered, partial(f, paths), format) for f in (plot_paths, plot_frequency, plot_quality))
    contents: list[Any] = [strict_json(paths.as_dict()), paths_csv(paths), *drawn]
    return dict(zip(file_names(format), contents, strict=True))
