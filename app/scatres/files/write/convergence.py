"""The files of a refinement study: JSON, CSV and a picture."""

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from scatres.files.write.csv_table import csv_table
from scatres.files.write.folder import Files
from scatres.files.write.strict_json import strict_json

if TYPE_CHECKING:
    from scatres.results.convergence import Convergence


def file_names(format: str) -> list[str]:
    return ["converge.json", "convergence.csv", f"convergence.{format}"]


def convergence_files(result: "Convergence", format: str) -> Files:
    from scatres.plots.figures import rendered

    (changes, rates), orders, rows = result.by_level(), result.azimuthal_orders, []
    for pole, j in np.argwhere(np.isfinite(result.k.T)).tolist():
        k, further = result.k[j, pole].item(), [own[j, pole].item() for own in (changes, rates)]
        known = [None if np.isnan(value) else value for value in further]
        rows.append(
            [pole + 1, result.levels[j], result.dofs[j], k.real, k.imag, *known, *orders[pole : pole + 1]]
        )
    headings = ["pole", "level", "dofs", "re_k", "im_k", "change", "order", *["m"] * bool(orders)]
    contents: list[Any] = [
        strict_json(result.as_dict()),
        csv_table(headings, rows),
        partial(rendered, result.plot, format),
    ]
    return dict(zip(file_names(format), contents, strict=True))
