"""A hybrid genetic algorithm for the travelling salesman problem.

The names in `__all__` are the whole public interface; the modules behind them are private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .api.candidate_lists import Candidates, build_candidates
    from .api.result import Result
    from .api.solve import solve
    from .api.toolbox import make_toolbox
    from .errors import InputError, PluginError
    from .formats.sources import read, read_all
    from .formats.tours import read_tour, write_tour
    from .plugins.registry import register
    from .problem.instance import Instance
    from .study.many import solve_many
    from .study.results import load_results
    from .study.running import run

__version__ = "0.2.0"
__all__ = [
    "Candidates",
    "InputError",
    "Instance",
    "PluginError",
    "Result",
    "build_candidates",
    "load_results",
    "make_toolbox",
    "read",
    "read_all",
    "read_tour",
    "register",
    "run",
    "solve",
    "solve_many",
    "write_tour",
]

_HOMES = {
    "Candidates": "api.candidate_lists",
    "InputError": "errors",
    "Instance": "problem.instance",
    "PluginError": "errors",
    "Result": "api.result",
    "build_candidates": "api.candidate_lists",
    "load_results": "study.results",
    "make_toolbox": "api.toolbox",
    "read": "formats.sources",
    "read_all": "formats.sources",
    "read_tour": "formats.tours",
    "register": "plugins.registry",
    "run": "study.running",
    "solve": "api.solve",
    "solve_many": "study.many",
    "write_tour": "formats.tours",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        """Import on first use, so that `import hga` does not wait for numba."""
        if name not in _HOMES:
            raise AttributeError(f"module 'hga' has no attribute {name!r}")
        return getattr(import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
