"""Every setting of one solve. `hga config` and the JSON Schema are made from these models."""

from collections.abc import Callable, Iterator
from numbers import Number
from typing import Annotated, Any, Literal

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PrivateAttr,
    WithJsonSchema,
    field_serializer,
    model_validator,
)

from ..core.validation import Section
from ..formats.options import InputOptions


def _refuse_truth(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(f"expected a number, not {str(value).lower()}")
    return value


def _listed(value: Any) -> Any:
    """Put one tour, or the path of one, in a list."""
    if isinstance(value, str):
        return [value]
    if hasattr(value, "tolist") or isinstance(value, range):
        value = list(value)
    is_tour = isinstance(value, list | tuple) and value and isinstance(value[0], Number)
    return [value] if is_tour else value


_NUMBER = BeforeValidator(_refuse_truth)
Count = Annotated[int, Field(ge=1, le=10**12), _NUMBER]
Seconds = Annotated[float, Field(ge=0, allow_inf_nan=False), _NUMBER]
Length = Annotated[int | float, Field(allow_inf_nan=False), _NUMBER]
Seed = Annotated[int, Field(ge=0, lt=2**64), _NUMBER]
Breadth = Annotated[list[Annotated[Count, Field(le=100)]], Field(min_length=1, max_length=10)]
Depth = Annotated[int, Field(ge=2, le=1000), _NUMBER]
Auto = Literal["auto"]
Share = Annotated[float, Field(ge=0, le=1), _NUMBER]
_STAGNATION = 25  # longer waits for rare late gains, in time that a new population could have
ALGORITHMS = ("hga", "lk", "multistart-lk", "chained-lk", "two-stage-lk")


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


class _Weighted(_Component):
    """One of a list. Only there is `weight` ours, and no parameter of the operator."""

    weight: Annotated[float, Field(ge=0, le=1e12), _NUMBER] = 1.0


_NAMED = {"type": "object", "properties": {"name": {"type": "string"}}}
_SCHEMA = WithJsonSchema({"anyOf": [{"type": "string"}, _NAMED]})
Component = Annotated[_Component, _SCHEMA]
Mixture = (
    Component | Annotated[list[Annotated[_Weighted, _SCHEMA]], Field(min_length=1, max_length=100)]
)


def _component(name: str, description: str) -> Any:
    return Field(name, validate_default=True, description=description)


class Stop(Section):
    """When to stop: at the first of these that is met."""

    time_limit: Seconds | None = Field(None, description="Seconds, compilation left out.")
    generations: Annotated[int, Field(ge=0), _NUMBER] | None = Field(
        None,
        description="Generations of the GA, starts of multistart-lk, or N kicks of chained-lk.",
    )
    evaluations: Count | None = Field(
        None,
        description="Whole tours that are given a length: initial tours and children, and each "
        "descent or kick of a baseline.",
    )
    target: Length | None = Field(None, description="A length that is good enough.")
    stagnation: Count | Auto | None = Field(
        "auto",
        description="Generations without a better tour after which a population has converged. "
        "auto is 25, or with few matings as many as make 25 for each tour. With null, one "
        "population has the whole budget.",
    )
    convergence: Literal["idle", "stagnation", "nagata-kobayashi"] = Field(
        "idle",
        description="What else ends a population, or a stage of EAX: hardly any child being kept, "
        "nothing but stagnation, or that paper's rule.",
    )
    agreement: Count | Auto | None = Field(
        "auto",
        description="Populations that must end at the same best length; null uses the whole "
        "budget. auto is 2 with no budget, 3 with one, and null with a budget and a target.",
    )

    @property
    def allowed_stagnation(self) -> int | None:
        return _STAGNATION if self.stagnation == "auto" else self.stagnation

    @property
    def needed_agreement(self) -> int | None:
        if self.agreement != "auto":
            return self.agreement
        if not self.has_budget:
            return 2
        return 3 if self.target is None else None

    @property
    def has_budget(self) -> bool:
        return (self.time_limit, self.generations, self.evaluations) != (None, None, None)


class Lk(Section):
    """The Lin-Kernighan search."""

    breadth: Breadth | Auto = Field(
        "auto",
        description="Steps tried at the first levels; then one. auto is [20, 10, 2] for lk, else "
        "[5, 3, 2].",
    )
    depth: Depth | Auto = Field(
        "auto",
        description="Most steps in a move. auto: hga 40 on points and 12 on tables, "
        "chained-lk 25, lk 50, else 30.",
    )
    first_breadth: Breadth | Auto = Field(
        "auto",
        description="Breadth in the pre-execution and the first population. auto is [5, 3, 2] for "
        "hga on points, else [3, 2].",
    )
    alternates: Annotated[int, Field(ge=0, le=10), _NUMBER] | Auto = Field(
        "auto",
        description="The first levels that also try to carry a segment elsewhere; with one-way "
        "costs all do, whatever this says. auto is 2 for hga on points, else 1.",
    )
    prune: bool | Auto = Field(
        "auto",
        description="Drop a chain of steps at a city where another from the same edge has failed "
        "with as much gain. auto is true only for hga on points.",
    )
    skip_likely: bool | Auto = Field(
        "auto",
        description="In the first population, start no move from an edge that is among the first "
        "two candidates of both its cities. auto is true only for hga on points.",
    )
    order: Literal["gain", "list"] = Field(
        "gain", description="Try the step that gains most first, or follow the candidate list."
    )
    kicks: Count | None = Field(None, description="Stop chained-lk after this many kicks.")
    kick_walk: Annotated[Count, Field(le=10_000)] = Field(
        80, description="Typical steps of the random walk between the four edges of a kick."
    )


def _truth_as_text(city: Any) -> Any:
    return str(city) if isinstance(city, bool) else city


City = Annotated[int | str, BeforeValidator(_truth_as_text)]


class Route(Section):
    """What the tour must do. A city is a name or a number counted from 1."""

    open: bool = Field(False, description="A path, with no leg back to the start.")
    start: City | None = Field(None, description="The first city.")
    end: City | None = Field(None, description="The last city, which makes the route a path.")
    fixed_edges: list[tuple[City, City]] = Field(
        [], description="Pairs of cities that must follow each other."
    )


class Checkpoint(Section):
    """Saving a long solve, and going on from the file if it exists."""

    path: str | None = Field(None, description="The checkpoint file.")
    every: Seconds = Field(60, description="Seconds between saves.")


class Islands(Section):
    """Populations on a ring, whose best tours are crossed at the end."""

    count: Annotated[Count, Field(ge=2, le=1000)] = Field(
        4, description="Each has `population` tours."
    )
    every: Count = Field(20, description="Generations between migrations.")
    migrants: Annotated[int, Field(ge=0, le=10**6), _NUMBER] = Field(
        2, description="The best tours that each island sends to the next."
    )


class Settings(Section):
    """The settings of one solve."""

    version: Literal[1] = Field(1, description="The version of this file's format.")
    algorithm: Component = _component("hga", f"{', '.join(ALGORITHMS)}, or file.py:function.")
    seed: Seed = Field(1, description="Without a time limit, a seed always gives the same tour.")
    threads: Annotated[Count, Field(le=1024)] | Auto = Field(
        "auto", description="auto is every core in `hga solve`, and one for each run in `hga run`."
    )
    population: Annotated[Count, Field(ge=2)] | Auto = Field(
        "auto", description="Tours. auto starts small, and restarts larger while the budget lasts."
    )
    restarts: bool | Auto = Field(
        "auto",
        description="With false there is one population, and the run ends when it converges.",
    )
    candidates: Component = _component(
        "auto", "LK's candidate lists. auto is frequency for hga and two-stage-lk, else nearest."
    )
    potentials: bool | Auto = Field(
        "auto",
        description="Search on reduced costs: Held-Karp penalties, or the assignment's duals for "
        "one-way costs. auto uses them wherever they tend to pay.",
    )
    feedback: bool = Field(True, description="Add the initial tours' edges to the lists.")
    initial: Component = _component(
        "auto",
        "How start tours are built. auto is assignment for costs far from symmetric, greedy for "
        "lk and chained-lk, else boruvka.",
    )
    start_tours: Annotated[list[Any], BeforeValidator(_listed)] = Field(
        [], description="Tour files to start from. The result is never worse than these."
    )
    local_search: Component = _component(
        "auto", "Improves the GA's initial tours and, under refine, its children. auto is lk."
    )
    pairing: Component = _component("auto", "Who mates with whom. auto is ring.")
    matings: Annotated[Count, Field(le=10**6)] | Auto = Field(
        "auto",
        description="In each generation; 1 makes a steady-state GA. auto is one for each tour.",
    )
    crossover: Mixture | None = _component(
        "auto",
        "A name, file.py:function or package.module:function; a list of such, each with a weight; "
        "or null. auto is eax.",
    )
    crossover_rate: Share = Field(
        1.0,
        description="The share of matings that are crossed. The others give a copy of parent A.",
    )
    brood: Annotated[Count, Field(le=10_000)] | Auto = Field(
        "auto",
        description="Children of each mating, which all get the local search before the survival "
        "chooses. auto is what one call of the crossover gives: of EAX's trials, the one that the "
        "survival chooses beforehand, or all for a survival of your own.",
    )
    mutation: Mixture | None = Field(
        None, description="Applied to children before the local search; one, or a weighted list."
    )
    mutation_rate: Share = Field(
        0.2, description="The share of children that a mutation is applied to."
    )
    adaptive_weights: bool = Field(
        False, description="Shift the weights of a list to the operators with recent success."
    )
    refine: Literal["offspring", "trials", "none"] = Field(
        "offspring",
        description="The local search on each child, on each of EAX's trials too, or on none.",
    )
    refine_rate: Share = Field(1.0, description="The share of children that get the local search.")
    survival: Component = _component(
        "auto", "Which tours make the next generation. auto is entropy."
    )
    step: Component | None = Field(
        None, description="A function of your own that makes each generation, as file.py:function."
    )
    islands: Islands | None = Field(
        None, description="Several populations on a ring, as {count: 4, every: 20, migrants: 2}."
    )
    regions: bool | Auto = Field(
        "auto",
        description="Run the GA on parts of the tour; true does nothing else. auto does so from "
        "50,000 points on while no GA component is named, and then turns to the whole if it can.",
    )
    finish: Literal["auto", "kicks", "none"] = Field(
        "auto",
        description="What gets the time that is too short for another population: LK kicks on the "
        "best tour, or still the GA. auto is kicks only while no GA component is named.",
    )
    callback: Component | None = Field(
        None, description="Sees each generation; true stops the run."
    )
    keep: Annotated[Count, Field(le=10_000)] = Field(
        1, description="How many different tours the result holds, shortest first."
    )
    bound: bool = Field(False, description="Compute a lower bound after the search.")
    prove: bool = Field(
        False,
        description="After the search, prove the tour optimal, or find the one that is. The search "
        "gets at most half of a time limit.",
    )
    stop: Stop = Stop()
    lk: Lk = Lk()
    route: Route = Route()
    checkpoint: Checkpoint = Checkpoint()
    input: InputOptions = InputOptions()

    _named: tuple[str, ...] = PrivateAttr(())

    @property
    def named(self) -> tuple[str, ...]:
        """The parts of the GA that the user chose, and did not leave to `auto`."""
        return self._named

    @property
    def names_more_than_a_step(self) -> bool:
        """A step alone gets the default's populations, so that the two compare seed for seed."""
        return bool({*self._named} - {"step"})

    @property
    def built_in_algorithm(self) -> str | None:
        name = self.algorithm.name
        return name if isinstance(name, str) and name in ALGORITHMS else None

    @property
    def island_count(self) -> int:
        return self.islands.count if self.islands else 1

    def naming(self, parts: tuple[str, ...]) -> "Settings":
        copy = self.model_copy()
        copy._named = parts
        return copy

    @field_serializer("algorithm", mode="wrap")
    def _bare_name(self, algorithm: _Component, dump: Callable[[Any], Any]) -> Any:
        return dump(algorithm) if algorithm.params else algorithm.name

    def listed(self, kind: str) -> list[Component]:
        """Return the components of one kind: none, one or several."""
        value = getattr(self, kind)
        if isinstance(value, list):
            return value
        return [value] if value else []

    def components(self) -> Iterator[tuple[str, Component]]:
        return ((kind, component) for kind in COMPONENT_KINDS for component in self.listed(kind))


GA_KINDS = ("initial", "local_search", "pairing", "crossover", "mutation", "survival", "step")
COMPONENT_KINDS = ("algorithm", "candidates", *GA_KINDS, "callback")
MIXED_KINDS = ("crossover", "mutation")
