"""scatres solve"""

from functools import partial
from typing import TYPE_CHECKING, Any

import scatres
from scatres.cli import options, output
from scatres.cli.case import case_from
from scatres.cli.far_field import Angles, Azimuths, Directions, far_field_files
from scatres.cli.tabular import show, status
from scatres.cli.unfinished import Unfinished
from scatres.cli.work import working
from scatres.runtime.launcher import running_world

if TYPE_CHECKING:
    from scatres.results.far_fields import FarFields
    from scatres.results.spectrum import Spectrum


def _show(spectrum: "Spectrum", as_json: bool, far: "FarFields | None" = None, saved: bool = False) -> None:
    if as_json:
        output.print_json(spectrum.as_dict() | ({"far_field": far.as_dict()} if far else {}))
    else:
        from scatres.results.display import spectrum_table

        show(spectrum_table(spectrum))
        if far and not saved:
            output.say("")
            show(far.table())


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

    If it is interrupted, it prints and saves the values of the last mesh that it finished.

    Flags override the case file. Options with one dash, such as -ksp_view, go to PETSc and SLEPc.
    """
    directions, unfinished = Directions.of(far_field, phi), Unfinished("solve", out)

    def finish(spectrum: "Spectrum", directions: Directions | None = None) -> int:
        from scatres.files.saved.spectrum import save

        far, saved = None, False
        try:
            if directions:
                with working(as_json) as progress:
                    progress("far fields")
                    far, found = directions.sampled(spectrum)
            if out is not None:
                with working(as_json) as progress:
                    progress("saving")
                    save(
                        spectrum, out, format, far_field_files(spectrum, far, found, format) if far else None
                    )
                unfinished.discard()
                output.tell(f"saved in {out}")
                saved = True
        finally:  # a disk that has filled up must not cost the user the values too
            _show(spectrum, as_json, far, saved)
            code = status(spectrum.shortfalls)
        return code

    def salvage(spectrum: "Spectrum") -> None:
        """An earlier result in the folder is worth more than one that is unfinished."""
        from scatres.files.saved.spectrum import RECORD
        from scatres.files.write.folder import folder_path

        if out is not None and (folder_path(out) / RECORD).exists():
            unfinished.shown(partial(_show, as_json=as_json))
        else:
            finish(spectrum)

    with unfinished.salvaged(partial(_show, as_json=as_json), salvage), working(as_json) as progress:
        case = case_from(flags | {"source": source})
        if directions:
            directions.check(case.problem.scene.space)
        if out is not None:
            from scatres.files.saved.spectrum import check_destination, file_names

            names = file_names(case.problem.scene.kind, format, bool(directions))
            check_destination(out, names, running_world())
        spectrum = scatres.solve(case.problem, **case.options, progress=progress, so_far=unfinished.keep)
    return finish(spectrum, directions)
