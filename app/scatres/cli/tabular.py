"""The way from a result with a table to the output."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from scatres.cli import output
from scatres.cli.failure import DONE, NOT_MET
from scatres.cli.work import working

if TYPE_CHECKING:
    from scatres.results.table import Table


def show(table: "Table") -> None:
    output.say(table.caption)
    if table.rows:
        output.print_table(table.headings, table.rows, table.keys)
    for remark in table.remarks:
        output.say(remark)


def present(result: Any, as_json: bool) -> None:
    if as_json:
        output.print_json(result.as_dict())
    else:
        show(result.table())


def status(shortfalls: tuple[str, ...]) -> int:
    for shortfall in shortfalls:
        output.tell(f"not met: {shortfall}")
    return NOT_MET if shortfalls else DONE


def deliver(result: Any, out: str | None, files: Callable[[], Any], as_json: bool) -> int:
    """Name what was not met, and save the files. Returns the exit status."""
    from scatres.files.write.folder import write_files

    code = status(result.shortfalls)
    if out is not None:
        with working(as_json) as progress:
            progress("saving")
            write_files(out, files())
        output.tell(f"saved in {out}")
    return code
