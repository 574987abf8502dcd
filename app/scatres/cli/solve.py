"""scatres solve"""

from typing import TYPE_CHECKING, Any

import scatres
from scatres.cli import options, output
from scatres.cli.case import case_from
from scatres.cli.failure import DONE, NOT_MET
from scatres.cli.far_field import Angles, Azimuths, Directions, far_field_files
from scatres.cli.tabular import show, status
from scatres.cli.work import working
from scatres.runtime.launcher import running_world

if TYPE_CHECKING:
    from scatres.results.far_fields import FarFields
    from scatres.results.spectrum import Spectrum


def _report(spectrum: "Spectrum", far: "FarFields | None", saved: bool, as_json: bool) -> None:
    if as_json:
        output.print_json(spectrum.as_dict() | ({"far_field": far.as_dict()} if far else {}))
    else:
        from scatres.results.display import spectrum_table

        show(spectrum_table(spectrum))
        if far and not saved:
            output.say("")
            show(far.table())
    status(spectrum.shortfalls)


@options.with_flags(
    **options.SEARCH, tol=options.Tol, **options.PROBLEM, **options.FIXED, max_dofs=options.MaxDofs
)
def solve(
    source: options.Input,
    as_json: options.Json = False,
    out: options.Out = None,
    format: options.Format = "png",
    far_field: Angles = None,
    phi: Azimuths = None,
    **flags: Any,
) -> int:
    """Find every resonance in a region.

    Flags override the case file. Options with one dash, such as -ksp_view, go to PETSc and SLEPc.
    """
    directions = Directions.of(far_field, phi)
    with working(as_json) as progress:
        case = case_from(flags | {"source": source})
        if directions:
            directions.check(case.problem.scene.space)
        if out is not None:
            from scatres.files.saved.spectrum import check_destination, file_names, save

            names = file_names(case.problem.scene.kind, format, bool(directions))
            check_destination(out, names, running_world())
        spectrum = scatres.solve(case.problem, **case.options, progress=progress)
    far, saved = None, False
    try:
        if directions:
            with working(as_json) as progress:
                progress("far fields")
                far, found = directions.sampled(spectrum)
        if out is not None:
            with working(as_json) as progress:
                progress("saving")
                save(spectrum, out, format, far_field_files(spectrum, far, found, format) if far else None)
            output.tell(f"saved in {out}")
            saved = True
    finally:  # a disk that has filled up must not cost the user the values too
        _report(spectrum, far, saved, as_json)
    return DONE if spectrum.complete else NOT_MET
