"""scatres solve"""

from typing import TYPE_CHECKING

import scatres
from scatres.cli import options, output
from scatres.cli.failure import DONE, NOT_MET
from scatres.cli.work import load_case, working

if TYPE_CHECKING:
    from scatres.studies.spectrum import Spectrum


def print_spectrum(spectrum: "Spectrum") -> None:
    from scatres.studies import display

    output.say(display.caption(spectrum))
    if spectrum.resonances:
        output.print_table(display.HEADINGS, map(display.cells, spectrum.resonances))
    output.say(display.summary(spectrum))
    for note in spectrum.notes:
        output.say(f"note: {note}")


def solve(
    source: options.Input,
    region: options.Region = None,
    tol: options.Tol = None,
    solver: options.Solver = None,
    boundary: options.Boundary = None,
    smooth: options.Smooth = False,
    as_json: options.Json = False,
    degree: options.Degree = None,
    mesh_size: options.MeshSize = None,
    refine: options.Refine = None,
    radius: options.Radius = None,
    modes: options.Modes = None,
    max_dofs: options.MaxDofs = None,
) -> int:
    """Find every resonance in a region.

    Flags override the case file. Options with one dash, such as -ksp_view, go to PETSc and SLEPc.
    """
    with working(as_json) as progress:
        case = load_case(
            source,
            boundary,
            smooth,
            region=region,
            tol=tol,
            solver=solver,
            degree=degree,
            mesh_size=mesh_size,
            refine=refine,
            radius=radius,
            modes=modes,
            max_dofs=max_dofs,
        )
        spectrum = scatres.solve(case.problem, **case.options, progress=progress)
    if as_json:
        output.print_json(spectrum.as_dict())
    else:
        print_spectrum(spectrum)
    for shortfall in spectrum.shortfalls:
        output.tell(f"not met: {shortfall}")
    return DONE if spectrum.complete else NOT_MET
