"""scatres verify"""

from typing import Annotated, Any

import typer

import scatres
from scatres.cli import options
from scatres.cli.case import case_from
from scatres.cli.tabular import present, status
from scatres.cli.work import working

Solvers = Annotated[
    list[str] | None,
    typer.Option(
        "--solver",
        metavar="NAME",
        help="A solver to compare; repeat it, or use commas. One alone is compared with reduced.",
    ),
]
# Its own --solver takes several names.
SEARCH = {name: flag for name, flag in options.SEARCH.items() if name != "solver"}


@options.with_flags(**SEARCH, tol=options.Tol, **options.PROBLEM, **options.FIXED, max_dofs=options.MaxDofs)
def verify(
    source: options.Input, solvers: Solvers = None, as_json: options.Json = False, **flags: Any
) -> int:
    """Run reduced, sim, ciss and nleigs on one discretisation, side by side; then try a finer mesh.

    The exit status is 3 if their counts differ, or their values by more than 1e-8, or if a finer mesh or a
    higher azimuthal order shows further values.
    """
    names = [name.strip() for listed in solvers or () for name in listed.split(",")]
    chosen: Any = {"solvers": ["reduced", *names] if len(names) == 1 else names} if names else {}
    with working(as_json) as progress:
        case = case_from(flags | {"source": source})
        verification = scatres.verify(case.problem, **case.options, **chosen, progress=progress)
    present(verification, as_json)
    return status(verification.shortfalls)
