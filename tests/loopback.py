"""A Dask cluster on this machine."""

import os
import socket
import subprocess
import sys

from helpers import HGA

_DASK = "import gc, runpy; gc.set_threshold(200_000); runpy.run_module('dask', run_name='__main__')"


class Cluster:
    """A scheduler on loopback. Its workers have no nanny, so one that dies stays dead."""

    def __init__(self, stack, folder):
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            port = probe.getsockname()[1]
        self.stack, self.folder, self.address = stack, folder, f"tcp://127.0.0.1:{port}"
        self.scheduler = self._dask("scheduler", "--port", str(port))

    def start(self, *command, **more):
        more["env"] = os.environ | {"TMPDIR": str(self.folder)}  # a killed worker cannot clean up
        process = self.stack.enter_context(subprocess.Popen(command, cwd=self.folder, **more))
        self.stack.callback(process.kill)
        return process

    def _dask(self, *words):
        quiet = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        return self.start(sys.executable, "-c", _DASK, *words, *quiet)

    def add_worker(self, *more):
        return self._dask("worker", self.address, "--nthreads=1", "--no-nanny", *more)

    def run(self, *words):
        """The command, and a function that gives what it has said so far."""
        said, printed = self.folder / "said.txt", self.folder / "printed.txt"
        with said.open("w") as err, printed.open("w") as out:
            command = [*HGA, *map(str, words), "--scheduler", self.address]
            return self.start(*command, stderr=err, stdout=out), said.read_text
