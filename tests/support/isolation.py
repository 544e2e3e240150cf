"""Calls a function in a new Python, for checks that change a process for good or may end it."""

import os
import pickle
import subprocess
import sys
import tempfile
from pathlib import Path

from support import ROOT

_HUNG_SECONDS = 600


class ProcessError(Exception):
    """The process failed. The message is what it wrote to standard error."""


def call(function, *arguments, **environment):
    """Return the result of a function from `support`, with more variables in its environment."""
    path = os.pathsep.join(map(str, [ROOT, ROOT / "tests"]))
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder, "call")).write_bytes(pickle.dumps((function, arguments)))
        process = subprocess.run(
            [sys.executable, "-m", __name__, file],
            env=os.environ | {"PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "1"} | environment,
            stderr=subprocess.PIPE,
            text=True,
            timeout=_HUNG_SECONDS,
        )
        if process.returncode:
            raise ProcessError(f"status {process.returncode}\n{process.stderr}")
        return pickle.loads(file.read_bytes())


def _answer(file):
    os.environ.pop("LD_PRELOAD", None)  # It is not meant for the compilers that this one starts.
    function, arguments = pickle.loads(file.read_bytes())
    file.write_bytes(pickle.dumps(function(*arguments)))


if __name__ == "__main__":
    _answer(Path(sys.argv[1]))
