"""The C compiler and the headers that DOLFINx needs to compile a form."""

import os
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

from scatres.errors import SetupError

INSTALL = "On Debian or Ubuntu run `sudo apt-get install gcc libc6-dev`, or name another compiler in CC"


def working_compiler() -> str:
    """The path of the compiler that forms are built with, once it has built a small extension module."""
    command = shlex.split(os.environ.get("CC") or sysconfig.get_config_var("CC") or "cc")
    path = shutil.which(command[0])
    if path is None:
        raise SetupError(f"the C compiler {command[0]} was not found, and forms need one. {INSTALL}")
    headers = Path(sysconfig.get_path("include"))
    if not (headers / "Python.h").is_file():
        package = f"python{sys.version_info.major}.{sys.version_info.minor}-dev"
        raise SetupError(
            f"Python's headers are not in {headers}, and forms need them. "
            f"On Debian or Ubuntu run `sudo apt-get install {package}`"
        )
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "probe.c").write_text("#include <Python.h>\n#include <complex.h>\ndouble complex z;\n")
        build = [*command, "-shared", "-fPIC", f"-I{headers}", "probe.c", "-o", "probe.so"]
        done = subprocess.run(build, cwd=folder, capture_output=True, text=True, errors="replace")
    if done.returncode:
        lines = done.stderr.strip().splitlines() or [f"exit status {done.returncode}"]
        cause = next((line for line in lines if "error" in line), lines[-1])
        raise SetupError(f"the C compiler {path} cannot build a Python module ({cause}). {INSTALL}")
    return path
