"""scatres reproduce"""

from typing import TYPE_CHECKING, Annotated

import typer

from scatres.cli import options, output
from scatres.cli.tabular import status
from scatres.cli.work import load_stack, working
from scatres.files.write.strict_json import strict_json
from scatres.solvers import solver_named

if TYPE_CHECKING:
    from scatres.results.paper import Example

Out = Annotated[str, typer.Option(metavar="DIR", help="The folder for the tables and the pictures.")]
TABLES, NUMBERS = "tables.md", "paper.json"


def _poles_csv(example: "Example") -> str:
    return "re,im\n" + "".join(f"{k.real!r},{k.imag!r}\n" for k in example.convergence.k[-1].tolist())


def reproduce(
    out: Out = "results",
    format: options.Format = "png",
    solver: options.Solver = None,
    as_json: options.Json = False,
) -> int:
    """Compute the paper's three examples, and write its tables and figures beside the published numbers."""
    with working(as_json) as progress:
        load_stack()
        from scatres.files.write.folder import Files, check_folder, write_files
        from scatres.plots.paper import figures
        from scatres.studies.paper.examples import EXAMPLES, exact_disk_poles, run_example
        from scatres.studies.paper.tables import convergence_table, poles_table

        solver = "reduced" if solver is None else solver
        solver_named(solver)
        check_folder(out, [TABLES, NUMBERS])
        files: Files = {}
        tables, numbers, shortfalls = [], {}, []
        for name in EXAMPLES:
            example = run_example(name, solver, progress)
            files |= {
                **figures(example, exact_disk_poles() if name == "disk" else None, format),
                f"{name}-poles.csv": _poles_csv(example),
            }
            tables += [convergence_table(example), poles_table(example)]
            numbers[name] = example.as_dict()
            shortfalls += [f"{name}: {shortfall}" for shortfall in example.convergence.shortfalls]
    if as_json:
        output.print_json(numbers)
    else:
        for table in tables:
            output.say(f"\n{table.title}")
            output.print_table(table.headings, table.rows)
    parts = [
        f"# The paper's examples, by the solver {solver}\n",
        *(f"Not met: {text}\n" for text in shortfalls),
    ]
    files[TABLES] = "\n".join([*parts, *(table.markdown() for table in tables)])
    with working(as_json) as progress:
        progress("saving")
        write_files(out, {**files, NUMBERS: strict_json(numbers)})
    output.tell(f"saved in {out}")
    return status(tuple(shortfalls))
