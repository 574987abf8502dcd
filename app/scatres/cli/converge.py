"""scatres converge"""

from typing import Annotated, Any, Literal

import typer

import scatres
from scatres.cli import options
from scatres.cli.case import case_from
from scatres.cli.tabular import deliver, present
from scatres.cli.work import working

Vary = Annotated[
    Literal["h", "degree", "modes"],
    typer.Option(help="Halve the cells, raise the degree by 1, or raise N by 4."),
]
Levels = Annotated[int, typer.Option(metavar="COUNT", help="The number of discretisations.")]


@options.with_flags(**options.SEARCH, **options.PROBLEM, **options.FIXED, max_dofs=options.MaxDofs)
def converge(
    source: options.Input,
    vary: Vary = "h",
    levels: Levels = 5,
    as_json: options.Json = False,
    out: options.Out = None,
    format: options.Format = "png",
    **flags: Any,
) -> int:
    """Print a refinement table: each resonance on each level, its change and the order.

    The flags of the discretisation describe the first level.
    """
    from scatres.files.write.convergence import convergence_files, file_names
    from scatres.files.write.folder import check_folder

    with working(as_json) as progress:
        case = case_from(flags | {"source": source})
        if out is not None:
            check_folder(out, file_names(format))
        convergence = scatres.converge(
            case.problem, **case.options, vary=vary, levels=levels, progress=progress
        )
    present(convergence, as_json)
    return deliver(convergence, out, lambda: convergence_files(convergence, format), as_json)
