"""scatres track"""

import contextlib
from typing import TYPE_CHECKING, Annotated, Any

import typer

import scatres
from scatres.cli import options, output
from scatres.cli.case import case_from
from scatres.cli.series import numbers
from scatres.cli.tabular import deliver, present
from scatres.cli.work import working
from scatres.errors import InputError
from scatres.runtime.launcher import launched_size

if TYPE_CHECKING:
    from scatres.results.paths import Paths

EXAMPLE = "obstacle.1.radius=0.8:1.2:5"
# Holds the paths so far while the work goes on, for a job that is killed with no time to save.
UNFINISHED = "track-unfinished.json"

Vary = Annotated[
    str, typer.Option(metavar="NAME=VALUES", help=f"The number that varies, and how, such as {EXAMPLE}.")
]


def _deliver(paths: "Paths", out: str | None, format: str, as_json: bool) -> int:
    from scatres.files.write.folder import folder_path
    from scatres.files.write.paths import paths_files

    present(paths, as_json)
    status = deliver(paths, out, lambda: paths_files(paths, format), as_json)
    if out is not None and output.is_root():
        with contextlib.suppress(OSError):
            (folder_path(out) / UNFINISHED).unlink()
    return status


def _salvage(paths: "Paths", out: str | None, format: str, as_json: bool) -> None:
    """Under MPI the other ranks may be waiting elsewhere, so nothing more can be done together."""
    if launched_size() == 1:
        _deliver(paths, out, format, as_json)
        return
    present(paths, as_json)
    output.tell(f"not met: {paths.shortfalls[-1]}")
    if out is not None:
        output.tell(f"saved in {out}, as {UNFINISHED}")


@options.with_flags(**options.SEARCH, tol=options.Tol, **options.PROBLEM, max_dofs=options.MaxDofs)
def track(
    source: options.Input,
    vary: Vary,
    as_json: options.Json = False,
    out: options.Out = None,
    format: options.Format = "png",
    **flags: Any,
) -> int:
    """Follow every resonance of a region as a number of the case varies.

    If it is interrupted, it prints and saves the values that it has reached.
    """
    from scatres.files.write.folder import check_folder, write_files
    from scatres.files.write.paths import file_names
    from scatres.files.write.strict_json import strict_json

    name, equals, text = vary.rpartition("=")
    if not equals:
        raise InputError(f"--vary takes NAME=START:STOP:COUNT, such as {EXAMPLE}, not {vary!r}")
    values = numbers("--vary", text)
    latest: list[Paths] = []

    def keep(paths: "Paths") -> None:
        latest[:] = [paths]
        if out is not None:
            write_files(out, {UNFINISHED: strict_json(paths.as_dict())})

    try:
        with working(as_json) as progress:
            case = case_from(flags | {"source": source})
            if out is not None:
                check_folder(out, [*file_names(format), UNFINISHED])
            result = scatres.track(
                case.problem, values, parameter=name.strip(), progress=progress, so_far=keep, **case.options
            )
    except (Exception, KeyboardInterrupt):
        if latest:
            _salvage(latest[0], out, format, as_json)
        raise
    return _deliver(result, out, format, as_json)
