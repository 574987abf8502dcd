"""Measured materials: text tables, the records of refractiveindex.info, and its materials by name."""

import os
from pathlib import Path
from typing import Any

from scatres.files.read.foreign import refuse_foreign
from scatres.files.read.messages import at
from scatres.files.read.optical.columns import table_in_columns
from scatres.files.read.optical.database import table_named
from scatres.files.read.optical.records import is_record, table_in_record
from scatres.files.read.text import read_text
from scatres.problem.materials.fit import Source
from scatres.problem.materials.permittivity import Permittivity
from scatres.problem.materials.table import Table


def read_index_table(path: Path) -> Table:
    with at(path):
        refuse_foreign(path)
        text = read_text(path)
        return table_in_record(text) if is_record(text) else table_in_columns(text)


def read_permittivity(
    path: str | os.PathLike[str], band: Any = None, terms: int | None = None
) -> Permittivity:
    """Read a measured material, for an obstacle's `permittivity`.

    Args:
        path: A table of n and k or of ε, whose heading names its columns, or a YAML record of
            refractiveindex.info.
        band: Two ends, such as ("500 nm", "900 nm"), between which the model is to be fitted. By default each
            job fits it near its own band.
        terms: The number of Drude and Lorentz terms. By default they are added while they help.

    Returns:
        A passive model that keeps its table. Its `origin` gives the misfit.

    Example:
        >>> gold = read_permittivity("gold.csv", band=("600 nm", "1.2 um"))
    """
    table = read_index_table(Path(path))
    with at(path):
        return Source.checked(table, band, terms).fitted()


def read_material(name: str, band: Any = None, terms: int | None = None) -> Permittivity:
    """A material of refractiveindex.info, for an obstacle's `permittivity`. It needs the extra `materials`.

    Args:
        name: Its book and page, such as "Au/Johnson", with the shelf before them if several have these.
        band: As for `read_permittivity`.
        terms: Likewise.

    Example:
        >>> gold = read_material("Au/Johnson")
    """
    return Source.checked(table_named(name), band, terms).fitted()
