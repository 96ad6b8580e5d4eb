"""Dask's scheduler and workers, forked from a process that has imported the large libraries.

That one has no part of hga, so each worker still has to import and find it by itself.
"""

import gc
import multiprocessing
import os
import runpy
import sys
import tempfile

_PATH = list(sys.path)  # before any test adds to it
_FORKS = multiprocessing.get_context("forkserver")
_DASK = "dask.cli", "distributed.cli.dask_scheduler", "distributed.cli.dask_worker"
_FORKS.set_forkserver_preload([*_DASK, "numba", "pydantic", "scipy.spatial"])


def _dask(folder, words, path):
    gc.freeze()
    os.chdir(folder)
    os.environ["TMPDIR"] = tempfile.tempdir = str(folder)  # a killed worker cannot clean up
    sys.path[:], sys.argv[:] = [str(folder), *path], ["dask", *map(str, words)]
    runpy.run_module("dask", run_name="__main__")


def start_dask(folder, *words):
    process = _FORKS.Process(target=_dask, args=(folder, words, _PATH))
    process.start()
    return process
