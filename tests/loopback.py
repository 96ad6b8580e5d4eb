"""A Dask cluster on this machine."""

import os
import socket
import subprocess
from contextlib import ExitStack

from dask_process import start_dask
from helpers import HGA, HGA_UNRENDERED


class Cluster(ExitStack):
    """A scheduler on loopback. Its workers have no nanny, so one that dies stays dead."""

    def __init__(self, folder):
        super().__init__()
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            port = probe.getsockname()[1]
        self.folder, self.address = folder, f"tcp://127.0.0.1:{port}"
        self.scheduler = self._dask("scheduler", "--port", port)

    def _dask(self, *words):
        quiet = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        process = start_dask(self.folder, *words, *quiet)
        self.callback(process.join)
        self.callback(process.kill)
        return process

    def add_worker(self, *more):
        return self._dask("worker", self.address, "--nthreads=1", "--no-nanny", *more)

    def run(self, *words):
        """The command, and a function that gives what it has said so far."""
        said, printed = self.folder / "said.txt", self.folder / "printed.txt"
        program = HGA_UNRENDERED if words[0] == "run" else HGA
        command = [*program, *map(str, words), "--scheduler", self.address]
        here = {"cwd": self.folder, "env": os.environ | {"TMPDIR": str(self.folder)}}
        with said.open("w") as err, printed.open("w") as out:
            process = subprocess.Popen(command, stderr=err, stdout=out, **here)
        self.enter_context(process)
        self.callback(process.kill)
        return process, said.read_text
