import subprocess
import sys

import pytest
from helpers import ROOT

LINT = "import sys; from importlinter.cli import lint_imports as f; sys.exit(f(no_cache=True))"


def test_imports_run_one_way():
    pytest.importorskip("importlinter", reason="it comes with the dev extra")
    done = subprocess.run([sys.executable, "-c", LINT], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
