"""Every setting of one solve. `hga config` and the JSON Schema are made from these models."""

from collections.abc import Callable
from numbers import Number
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, WithJsonSchema, model_validator

from ..formats.options import InputOptions
from ..validation import Section


def _refuse_truth(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(f"expected a number, not {str(value).lower()}")
    return value


def _listed(value: Any) -> Any:
    """One tour, or the path of one, in place of a list."""
    if isinstance(value, str):
        return [value]
    if hasattr(value, "tolist") or isinstance(value, range):
        value = list(value)
    is_tour = isinstance(value, list | tuple) and value and isinstance(value[0], Number)
    return [value] if is_tour else value


_NUMBER = BeforeValidator(_refuse_truth)
Count = Annotated[int, Field(ge=1, le=10**12), _NUMBER]
Seconds = Annotated[float, Field(ge=0, allow_inf_nan=False), _NUMBER]
Seed = Annotated[int, Field(ge=0, lt=2**64), _NUMBER]
Breadth = Annotated[list[Annotated[Count, Field(le=100)]], Field(min_length=1, max_length=10)]
Depth = Annotated[int, Field(ge=2, le=1000), _NUMBER]
Auto = Literal["auto"]
Algorithm = Literal["hga", "lk", "multistart-lk", "chained-lk", "two-stage-lk"]


class _Component(BaseModel):
    """A name or a function, with its parameters as further keys."""

    model_config = ConfigDict(extra="allow", frozen=True)

    name: str | Callable[..., Any]

    @model_validator(mode="before")
    @classmethod
    def _expand(cls, value: Any) -> Any:
        return {"name": value} if isinstance(value, str) or callable(value) else value

    @property
    def params(self) -> dict[str, Any]:
        return self.model_extra or {}

    @property
    def label(self) -> str:
        name = self.name
        return name if isinstance(name, str) else getattr(name, "__name__", repr(name))


_NAMED = {"type": "object", "properties": {"name": {"type": "string"}}}
Component = Annotated[_Component, WithJsonSchema({"anyOf": [{"type": "string"}, _NAMED]})]


def _component(name: str, description: str) -> Any:
    return Field(name, validate_default=True, description=description)


class Stop(Section):
    """When to stop: at the first of these that is met."""

    time_limit: Seconds | None = Field(None, description="Seconds, compilation left out.")
    generations: Annotated[int, Field(ge=0), _NUMBER] | None = Field(
        None,
        description="Generations of the GA, starts of multistart-lk, or N kicks of chained-lk.",
    )
    target: Annotated[int | float, Field(allow_inf_nan=False), _NUMBER] | None = Field(
        None, description="A length that is good enough."
    )
    stagnation: Count = Field(
        25, description="Generations without a better tour after which a population has converged."
    )
    agreement: Count | Auto | None = Field(
        "auto",
        description="Populations that must end at the same best length; null uses the whole "
        "budget. auto is 2 with no budget, 3 with one, and null with a budget and a target.",
    )


class Lk(Section):
    """The Lin-Kernighan search."""

    breadth: Breadth | Auto = Field(
        "auto",
        description="Steps tried at the first levels; then one. auto is [20, 10, 2] for lk, else "
        "[5, 3, 2].",
    )
    depth: Depth | Auto = Field(
        "auto",
        description="Most steps in a move. auto: hga 12, chained-lk 25, lk 50, else 30.",
    )
    first_breadth: Breadth = Field(
        [3, 2], description="Breadth in the pre-execution and the first population."
    )
    order: Literal["gain", "list"] = Field(
        "gain", description="Try the step that gains most first, or follow the candidate list."
    )
    kicks: Count | None = Field(None, description="Stop chained-lk after this many kicks.")
    kick_walk: Annotated[Count, Field(le=10_000)] = Field(
        80, description="Typical steps of the random walk between the four edges of a kick."
    )


class Route(Section):
    """What the tour must do. A city is a name or a number counted from 1."""

    open: bool = Field(False, description="A path, with no leg back to the start.")
    start: int | str | None = Field(None, description="The first city.")
    end: int | str | None = Field(None, description="The last city, which makes the route a path.")
    fixed_edges: list[tuple[int | str, int | str]] = Field(
        [], description="Pairs of cities that must follow each other."
    )


class Checkpoint(Section):
    """Saving a long solve, and going on from the file if it exists."""

    path: str | None = Field(None, description="The checkpoint file.")
    every: Seconds = Field(60, description="Seconds between saves.")


class Settings(Section):
    """The settings of one solve."""

    version: Literal[1] = Field(1, description="The version of this file's format.")
    algorithm: Algorithm = Field("hga", description="The GA, or one of the LK baselines.")
    seed: Seed = Field(1, description="Without a time limit, a seed always gives the same tour.")
    threads: Annotated[Count, Field(le=1024)] | Auto = Field(
        "auto", description="auto is every core in `hga solve`, and one for each run in `hga run`."
    )
    population: Annotated[Count, Field(ge=2)] | Auto = Field(
        "auto", description="Tours. auto starts small, and restarts larger while the budget lasts."
    )
    candidates: Component = _component(
        "auto", "LK's candidate lists. auto is frequency for hga and two-stage-lk, else nearest."
    )
    feedback: bool = Field(True, description="Add the first population's edges to the lists.")
    initial: Component = _component(
        "auto", "How start tours are built. auto is greedy for lk and chained-lk, else boruvka."
    )
    start_tours: Annotated[list[Any], BeforeValidator(_listed)] = Field(
        [], description="Tour files to start from. The result is never worse than these."
    )
    pairing: Component = _component("ring", "Who mates with whom.")
    crossover: Component = _component("eax", "A name, file.py:function or package.module:function.")
    mutation: Component | None = Field(None, description="Applied to children before LK.")
    mutation_rate: Annotated[float, Field(ge=0, le=1), _NUMBER] = Field(
        0.2, description="The share of children that a mutation is applied to."
    )
    refine: Literal["offspring", "trials", "none"] = Field(
        "offspring",
        description="LK on each child, on each of EAX's trial children too, or on none.",
    )
    survival: Component = _component("entropy", "Which tours make the next generation.")
    callback: Component | None = Field(
        None, description="Sees each generation; true stops the run."
    )
    bound: bool = Field(False, description="Compute a Held-Karp lower bound after the search.")
    stop: Stop = Stop()
    lk: Lk = Lk()
    route: Route = Route()
    checkpoint: Checkpoint = Checkpoint()
    input: InputOptions = InputOptions()


COMPONENT_KINDS = (
    "candidates",
    "initial",
    "pairing",
    "crossover",
    "mutation",
    "survival",
    "callback",
)


_SECTIONS = (Settings, Stop, Lk, Route, Checkpoint, InputOptions)
_EXPERIMENT_KEYS = "title instances algorithms defaults seeds baseline target_gap grid"
_ENTRANT_KEYS = "source name best_known settings"
_KEYS = {key for model in _SECTIONS for key in model.model_fields}
_KEYS |= {*_EXPERIMENT_KEYS.split(), *_ENTRANT_KEYS.split()}


def fold_key(parents: tuple[str | int, ...], key: str) -> str:
    """Our own keys may be in any letter case. Users' names and parameters keep theirs."""
    parent, folded = parents[-1] if parents else None, key.lower()
    is_users = parent in ("algorithms", "settings") or (
        parent in COMPONENT_KINDS and folded != "name"
    )
    return folded if folded in _KEYS and not is_users else key
