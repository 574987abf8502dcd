"""The `scatres` command. This file keeps to syntax that an old Python can run."""

import sys

from scatres.errors import SetupError
from scatres.runtime.interpreter import require_python


def main() -> None:
    try:
        require_python()
        from scatres.cli.app import run_process
    except SetupError as error:
        sys.stderr.write(f"error: {error}\n")
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(130)
    sys.exit(run_process(sys.argv[1:]))
