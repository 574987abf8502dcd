"""scatres track"""

from typing import TYPE_CHECKING, Annotated, Any

import typer

import scatres
from scatres.cli import options
from scatres.cli.case import case_from
from scatres.cli.series import numbers
from scatres.cli.tabular import deliver, present
from scatres.cli.unfinished import Unfinished
from scatres.cli.work import working
from scatres.errors import InputError

if TYPE_CHECKING:
    from scatres.results.paths import Paths

EXAMPLE = "obstacle.1.radius=0.8:1.2:5"

Vary = Annotated[
    str, typer.Option(metavar="NAME=VALUES", help=f"The number that varies, and how, such as {EXAMPLE}.")
]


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
    from scatres.files.write.folder import check_folder
    from scatres.files.write.paths import file_names, paths_files

    name, equals, text = vary.rpartition("=")
    if not equals:
        raise InputError(f"--vary takes NAME=START:STOP:COUNT, such as {EXAMPLE}, not {vary!r}")
    values = numbers("--vary", text)
    unfinished = Unfinished("track", out)

    def finish(paths: "Paths") -> int:
        present(paths, as_json)
        status = deliver(paths, out, lambda: paths_files(paths, format), as_json)
        unfinished.discard()
        return status

    with unfinished.salvaged(lambda paths: present(paths, as_json), finish), working(as_json) as progress:
        case = case_from(flags | {"source": source})
        if out is not None:
            check_folder(out, [*file_names(format), unfinished.name])
        result = scatres.track(
            case.problem,
            values,
            parameter=name.strip(),
            progress=progress,
            so_far=unfinished.keep,
            **case.options,
        )
    return finish(result)
