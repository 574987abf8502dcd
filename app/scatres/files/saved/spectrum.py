"""Saved results: a folder with the values, the modes and pictures. docs/results.md gives the format."""

import contextlib
import hashlib
import os
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any
from zipfile import ZipFile

import numpy as np
from numpy.typing import NDArray

import scatres.runtime.stack  # noqa: F401
from scatres.errors import InputError
from scatres.files.read.messages import at
from scatres.files.saved import nodal, record
from scatres.files.saved.blocks import Stream, collect
from scatres.files.saved.npz import read_npz, write_npz
from scatres.files.write.folder import (
    Files,
    add_pictures,
    check_folder,
    folder_path,
    staged,
    write_contents,
    writing,
)
from scatres.files.write.revolved import section_rows, sweep_for, write_revolved
from scatres.files.write.vtu import write_vtu
from scatres.plots.album import drawings, pictures
from scatres.plots.figures import FORMATS
from scatres.plots.permittivity import PICTURE, fit_drawings
from scatres.problem.kind import KINDS, Kind
from scatres.results.spectrum import Spectrum
from scatres.runtime.launcher import running_world
from scatres.runtime.parallel import on_root
from scatres.runtime.threads import one_thread

RECORD, TABLE, ARRAYS, GRID = "result.json", "resonances.csv", "modes.npz", "modes.vtu"
FAR_FIELD = "modes-far-field"
# The pictures of a result whose record does not list its files.
UNLISTED = ("spectrum.png", "mesh.png", "modes-real.png", "modes-modulus.png", "modes-phase.png")


def file_names(kind: Kind, format: str = "png", far_field: bool = False) -> list[str]:
    further = [f"{FAR_FIELD}.csv", f"{FAR_FIELD}.{format}"] if far_field else []
    return [RECORD, TABLE, ARRAYS, GRID, *drawings(kind, format), *further]


def check_destination(folder: str | os.PathLike[str], names: Iterable[str], comm: Any) -> Path:
    """The folder's path, if writing these files there harms nothing but an earlier result."""
    names = list(names)
    path = check_folder(folder, names, comm)

    def check() -> None:
        with writing(path):
            taken = [name for name in names if (path / name).exists()]
        try:
            if taken:
                record.read_record(path / RECORD)
        except InputError:
            raise InputError(
                f"{path}: saving would overwrite {', '.join(taken)}, and the folder holds no readable result "
                f"of scatres; move {'it' if len(taken) == 1 else 'them'} away, or choose another folder"
            ) from None

    on_root(comm, check)
    return path


def _earlier_files(path: Path) -> set[str]:
    """Those that were saved with the result that is in the folder now."""
    try:
        listed = record.read_record(path / RECORD).get("files", list(UNLISTED))
    except InputError:
        return set()
    ours = {name for kind in KINDS for format in FORMATS for name in file_names(kind, format, True)}
    ours |= {f"{PICTURE}.{format}" for format in FORMATS}
    return {name for name in ours if isinstance(listed, list) and name in listed}


def _digest(file: Any) -> str:
    return hashlib.file_digest(file, "sha256").hexdigest()


def _labels(spectrum: Spectrum) -> dict[str, NDArray[Any]]:
    """The arrays that tie the modes to the record."""
    orders = [resonance.order for resonance in spectrum if resonance.order is not None]
    return {"k": spectrum.k, **({"orders": np.array(orders, np.int64)} if orders else {})}


def save(
    spectrum: Spectrum,
    folder: str | os.PathLike[str],
    format: str = "png",
    further: Files | None = None,
) -> None:
    """The `further` files are written together with the result's own."""
    if (site := spectrum.site) is None:
        raise InputError("this spectrum has no mesh; only one from solve or load can be saved")
    own = [*file_names(site.kind, format), *fit_drawings(spectrum, format), *(further or ())]
    path = check_destination(folder, own, site.comm)
    files: Files = {
        TABLE: record.csv_text(spectrum),
        **pictures(spectrum, format),
        **(further or {}),
    }
    modes, orders = nodal.mode_arrays(spectrum), nodal.mode_orders(spectrum)
    rows, names = nodal.to_arrays(site, modes), [RECORD, ARRAYS, GRID, *files]
    sweep = sweep_for(site, orders) if site.kind.space.revolved else None

    def write(array: Callable[[str], Stream]) -> None:
        labels = {name: partial(Stream.of, values) for name, values in _labels(spectrum).items()}
        stale = _earlier_files(path) - set(names)
        with staged(path) as stage, writing(path):
            stored = {name: partial(array, name) for name in rows if name != nodal.ORIENTED}
            write_npz(stage / ARRAYS, labels | stored)
            if sweep:
                write_revolved(stage / GRID, array, orders, sweep)
            else:
                write_vtu(stage / GRID, array, orders)
            with (stage / ARRAYS).open("rb") as file:
                (stage / RECORD).write_text(record.json_text(spectrum, _digest(file), names))
            write_contents(stage, files)
        for name in stale:  # they would pass for pictures of this result
            with contextlib.suppress(OSError):
                (path / name).unlink()

    with one_thread():
        collect(site.comm, rows | (section_rows(site, modes, sweep) if sweep else {}), write)
    add_pictures(path, files, site.comm)


def _open_arrays(path: Path, digest: Any, spectrum: Spectrum, stack: contextlib.ExitStack) -> ZipFile:
    """The file of modes, if it is the one that was saved with these values."""
    remedy = "restore the folder from a copy, or solve again"
    try:
        file = stack.enter_context((path / ARRAYS).open("rb"))
        intact = _digest(file) == digest
    except OSError as error:
        raise InputError(f"{path / ARRAYS}: cannot be read ({error.strerror}); {remedy}") from None
    if not intact:
        raise InputError(f"{path / ARRAYS}: is damaged, or belongs to another result; {remedy}")
    archive = stack.enter_context(ZipFile(file))
    for name, values in _labels(spectrum).items():
        blocks = read_npz(archive, name).blocks() if f"{name}.npy" in archive.namelist() else ()
        if not np.array_equal([value for block in blocks for value in block], values):
            raise InputError(
                f"{path / RECORD}: is damaged (its values of {name} are not those of the modes); {remedy}"
            )
    return archive


def load(folder: str | os.PathLike[str], *, comm: Any = None) -> Spectrum:
    """The spectrum, with its modes, that `Spectrum.save` or `scatres solve --out` wrote.

    A problem with a Python function or a mesh in it is not restored, and a note says so.

    Args:
        folder: Where it was saved.
        comm: The ranks that are to hold it, which must all make the call; by default MPI.COMM_WORLD. They may
            be more or fewer than saved it.

    Example:
        >>> solve(Problem([Obstacle(Disk())])).save("results/disk")
        >>> spectrum = load("results/disk")
    """
    path, comm = folder_path(folder), running_world() if comm is None else comm

    def read() -> dict[str, Any]:
        if not os.path.lexists(path / RECORD):
            raise InputError(f"{path}: holds no {RECORD}; give a folder that `scatres solve --out DIR` wrote")
        with at(path / RECORD):
            return record.read_record(path / RECORD)

    data = on_root(comm, read)
    with at(path / RECORD):
        spectrum = record.spectrum_from(data)
    with contextlib.ExitStack() as stack, one_thread():
        opened: list[ZipFile] = []
        on_root(comm, lambda: opened.append(_open_arrays(path, data.get("modes_sha256"), spectrum, stack)))
        names = on_root(comm, lambda: [name.removesuffix(".npy") for name in opened[0].namelist()])
        site, modes = nodal.from_arrays(
            comm, lambda name: read_npz(opened[0], name), names, record.kind_of(data), spectrum
        )
    entries = tuple(replace(r, modes=own) for r, own in zip(spectrum.resonances, modes, strict=True))
    return replace(spectrum, resonances=entries, site=site)
