"""Load the compiled libraries in the right order. Every layer that needs them imports this first."""

import contextlib

with contextlib.suppress(ModuleNotFoundError):
    import dolfinx_solver  # noqa: F401
