"""scatres verify"""

from typing import Annotated, Any

import typer

import scatres
from scatres.cli import options
from scatres.cli.case import case_from
from scatres.cli.tabular import report
from scatres.cli.work import working

Solvers = Annotated[
    list[str] | None,
    typer.Option(
        "--solver",
        metavar="NAME",
        help="A solver to compare; repeat it, or use commas. One alone is compared with reduced.",
    ),
]


def verify(
    source: options.Input,
    solvers: Solvers = None,
    region: options.Region = None,
    band: options.Band = None,
    min_q: options.MinQ = None,
    orders: options.Orders = None,
    boundary: options.Boundary = None,
    smooth: options.Smooth = False,
    space: options.Space = None,
    polarization: options.Polarization = None,
    unit: options.Unit = None,
    wave_speed: options.WaveSpeed = None,
    background: options.Background = None,
    tol: options.Tol = None,
    degree: options.Degree = None,
    mesh_size: options.MeshSize = None,
    refine: options.Refine = None,
    as_json: options.Json = False,
    radius: options.Radius = None,
    modes: options.Modes = None,
    max_dofs: options.MaxDofs = None,
) -> int:
    """Run reduced, sim, ciss and nleigs on one discretisation, side by side; then try a finer mesh.

    The exit status is 3 if their counts differ, or their values by more than 1e-8, or if a finer mesh or a
    higher azimuthal order shows further values.
    """
    flags = dict(locals())
    names = [name.strip() for listed in solvers or () for name in listed.split(",")]
    chosen: Any = {"solvers": ["reduced", *names] if len(names) == 1 else names} if names else {}
    with working(as_json) as progress:
        case = case_from(flags)
        verification = scatres.verify(case.problem, **case.options, **chosen, progress=progress)
    return report(verification, as_json)
