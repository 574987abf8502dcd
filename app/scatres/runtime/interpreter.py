"""The check of Python's version. This file keeps to syntax that an old Python can run."""

import platform
import sys

from scatres.errors import SetupError

OLDEST = (3, 12)


def require_python() -> None:
    if sys.version_info < OLDEST:
        oldest = ".".join(map(str, OLDEST))
        raise SetupError(
            f"Python {platform.python_version()} is too old: scatres needs {oldest} or later. Make a new "
            f"environment with `python{oldest} -m venv .venv` or `uv venv --python {oldest}`"
        )
