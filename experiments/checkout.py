"""Another version of hga, in a process of its own. That runs this file, on public names only."""

import json
import logging
import os
import subprocess
import sys
from pathlib import Path
from typing import Any


class Checkout:
    def __init__(self, folder: Path, script: str = __file__) -> None:
        """The `script` must answer each line of JSON with one, when called with `serve`."""
        if not (folder / "hga" / "__init__.py").is_file():
            sys.exit(f"{folder} is no checkout of hga")
        self._child = subprocess.Popen(
            [sys.executable, "-P", script, "serve"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            env=os.environ | {"PYTHONPATH": str(folder.absolute())},
        )

    def ask(self, *request: object) -> Any:
        assert self._child.stdin and self._child.stdout
        print(json.dumps(request), file=self._child.stdin, flush=True)
        return json.loads(self._child.stdout.readline())

    def solve(self, source: str, **settings: Any) -> dict[str, Any]:
        """Return a solve's `seconds`, `length` and `trace`."""
        return self.ask(source, settings)


if __name__ == "__main__":
    import hga

    logging.getLogger("hga").setLevel(logging.ERROR)
    for line in sys.stdin:
        source, settings = json.loads(line)
        result = hga.solve(source, **settings)
        answer = {"seconds": result.seconds, "length": result.length, "trace": result.trace}
        print(json.dumps(answer), flush=True)
