"""From a command's INPUT and flags to a case."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from scatres.cli.options import FIXED, PROBLEM, SEARCH
from scatres.cli.work import load_stack
from scatres.errors import InputError
from scatres.runtime.launcher import launched_size, running_world

if TYPE_CHECKING:
    from scatres.files.read.case import Case

OPTION_FLAGS = (*SEARCH, "tol", *FIXED, "max_dofs")


def _orders(text: str) -> list[int]:
    """0,1,5 or 40:45, with both ends included."""
    try:
        spans = [[int(end) for end in part.split(":", 1)] for part in text.split(",")]
    except ValueError:
        spans = [[]]
    if not all(span and 0 <= span[-1] - span[0] < 10_000 for span in spans):
        raise InputError(f"--orders takes whole numbers such as 0,1 or a range such as 40:45, not {text!r}")
    return [order for span in spans for order in range(span[0], span[-1] + 1)]


def case_from(flags: Mapping[str, Any]) -> "Case":
    """The INPUT, with the flags that were given in place of its own keys; then the stack is loaded.

    One process refuses bad input before it loads the stack. Of several, only rank 0 reads the files.
    """
    from scatres.files.read.case import checked_case
    from scatres.files.read.inputs import read_case

    def given(names: Iterable[str]) -> dict[str, Any]:
        return {name: flags[name] for name in names if flags.get(name) is not None}

    def read() -> "Case":
        case, options = read_case(flags["source"], **given(PROBLEM)), given(OPTION_FLAGS)
        if "orders" in options:
            options["orders"] = _orders(options["orders"])
        # A region takes the place of the case's band and its least Q, and a band that of its region.
        replaced = ("band", "min_q") if "region" in options else ("region",) if "band" in options else ()
        own = {name: value for name, value in case.options.items() if name not in replaced}
        return replace(case, options=checked_case(case.problem, own | options).options)

    if launched_size() == 1:
        case = read()
        load_stack()
        return case
    load_stack()
    from scatres.runtime.parallel import on_root

    return on_root(running_world(), read)
