"""Start a second Python that imports what this one does, and none of the user's start-up code."""

import os
import re
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

# The other PYTHON* variables change how code runs; these say where Python's own files are.
_KEPT = ("PYTHONHOME", "PYTHONPLATLIBDIR", "PYTHONPYCACHEPREFIX", "PYTHONDONTWRITEBYTECODE")
_PACKAGES = ("symriesz", "sympy", "mpmath", "numpy")


def interpreters() -> list[str]:
    """The programs that may be this Python, the likeliest first.

    Where Python is frozen or embedded, `sys.executable` is the application, which must not be run.
    """
    if getattr(sys, "frozen", False):
        return []
    name = "python.exe" if os.name == "nt" else "bin/python{}.{}".format(*sys.version_info)
    installed = [os.path.join(prefix, name) for prefix in (sys.exec_prefix, sys.base_exec_prefix)]
    return [
        path
        for path in dict.fromkeys(map(str, [getattr(sys, "executable", None), *installed]))
        if re.search("python|pypy", os.path.basename(path).lower()) and os.path.isfile(path)
    ]


def import_path() -> list[str]:
    """`sys.path` less what depends on the working folder, and with the homes of our packages."""
    entries = [each for each in sys.path if isinstance(each, str) and os.path.isabs(each)]
    specs = filter(None, map(find_spec, _PACKAGES))
    homes = [str(Path(spec.origin).parents[1]) for spec in specs if spec.origin]
    return [home for home in homes if home not in entries] + entries


def start(python: str, code: str) -> "subprocess.Popen[bytes]":
    """Run `code` with pipes for input and output, and with only the standard library at hand."""
    inherited = {k: v for k, v in os.environ.items() if k in _KEPT or not k.startswith("PYTHON")}
    return subprocess.Popen(
        [os.path.abspath(python), "-S", "-P", "-c", code],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        # Ours may be deleted, and on Windows could not be while the process lives.
        cwd=os.path.dirname(python) or None,
        # A fixed hash seed makes sympy's answers the same on every run. Idle BLAS threads spin.
        env={**inherited, "PYTHONHASHSEED": "0", "OPENBLAS_NUM_THREADS": "1"},
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )
