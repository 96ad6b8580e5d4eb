import math

import numpy as np
import pandas as pd
import pytest
from helpers import instances
from hypothesis import given

import hga
from hga.problem.catalogue import published

POINTS = [(0, 0), (3, 0), (3, 4), (0, 4), (1, 1), (2, 2)]


@pytest.mark.parametrize(
    ("metric", "a", "b", "distance"),
    [
        ("EUC_2D", (0, 0), (1.5, 2), 3),
        ("EUC_3D", (0, 0, 0), (2, 3, 6), 7),
        ("CEIL_2D", (0, 0), (1, 1), 2),
        ("MAN_2D", (0, 0), (1.3, -1.3), 3),
        ("MAN_3D", (0, 0, 0), (1, 2, 3), 6),
        ("MAX_2D", (0, 0), (1.4, -2.5), 3),
        ("MAX_3D", (0, 0, 0), (1, 2, 3), 3),
        ("ATT", (0, 0), (10, 0), 4),
        ("GEO", (0, 0), (0.30, 0), 56),
        ("GEOM", (0, 0), (0, 90), int(6378388 * math.pi / 2 + 1)),
        ("great-circle", (0, 179), (0, -179), 6371.0088 * math.pi / 90),
        ("euclidean", (0, 0), (1e-9, 1e-9), math.sqrt(2) * 1e-9),
    ],
)
def test_metrics(metric, a, b, distance):
    instance = hga.Instance.from_coordinates([a, b], metric=metric)
    assert instance.distance(0, 1) == pytest.approx(distance, rel=1e-12, abs=0)


def test_every_published_tour_measures_its_published_length(data):
    paths = sorted((data / "tours").glob("*.opt.tour"))
    assert paths
    for path in paths:
        instance = hga.read(path.name.split(".")[0])
        assert instance.length(hga.read_tour(path, instance)) == published(instance).length


def test_an_instance_is_recognised_by_its_numbers_not_its_name(data, write):
    text = (data / "instances" / "berlin52.tsp").read_text()
    assert published(hga.read(write("x.tsp", text.replace("berlin52", "mine")))).length == 7542
    assert published(hga.read(write("berlin52.tsp", text.replace("565.0", "566.0")))) is None
    assert published(hga.read("berlin52").with_route(open=True)) is None
    assert (published(hga.read("lin318")).length, published(hga.read("linhp318")).length) == (
        42029,
        45214,
    )


@pytest.mark.parametrize("kind", ["uniform", "clustered", "grid"])
def test_generators_follow_their_seed(kind):
    first, same, other = (hga.read(f"{kind}:300{seed}").coordinates for seed in ("", ":1", ":2"))
    assert first.shape == (300, 2)
    assert np.array_equal(first, same) and not np.array_equal(first, other)


def test_data_frames_are_read_by_their_labels():
    towns = pd.DataFrame({"Town": ["a", "b"], "Lon": [0, 90], "people": [5, 6], "Lat": [10, 20]})
    instance = hga.Instance.from_coordinates(towns)
    assert (instance.metric, instance.names) == ("great-circle", ("a", "b"))
    assert instance.coordinates.tolist() == [[10, 0], [20, 90]]
    table = hga.Instance.from_matrix(pd.DataFrame([[7, 0], [0, 9]], ["a", "b"], ["b", "a"]))
    assert (table.matrix.tolist(), table.names) == ([[0, 7], [9, 0]], ("a", "b"))


def test_the_input_is_copied_and_huge_sums_are_exact():
    matrix = np.full((20, 20), 2**62)
    instance = hga.Instance.from_matrix(matrix)
    matrix[:] = 0
    assert hga.solve(instance).length == 20 * 2**62


@pytest.mark.parametrize(
    ("make", "data", "complaint"),
    [
        ("from_coordinates", [], "no cities"),
        ("from_coordinates", [1, 2, 3], "shape"),
        ("from_coordinates", [[1, 2], [3]], "all of one length"),
        ("from_coordinates", [["a", "b"]], "rows of numbers"),
        ("from_coordinates", [[0, 0], [1, math.nan]], "city 2"),
        ("from_coordinates", None, "coordinates"),
        ("from_coordinates", pd.DataFrame({"a": [1], "b": [2], "c": [3]}), "which of the columns"),
        ("from_coordinates", pd.DataFrame({"lat": [120], "lon": [2]}), "swapped"),
        ("from_matrix", [[0, 1, 2], [1, 0, 2]], "square"),
        ("from_matrix", [[0, math.nan], [1, 0]], "use inf"),
        ("from_matrix", [[0, -math.inf], [1, 0]], "city 1 to city 2"),
        ("from_matrix", [[0, 1], [1]], "all of one length"),
        ("from_matrix", {"a": 1}, "rows of numbers"),
        ("from_matrix", np.broadcast_to(1, (30_000, 30_000)), "limit of 20,000"),
    ],
)
def test_bad_arrays_are_refused(make, data, complaint):
    with pytest.raises(hga.InputError, match=complaint):
        getattr(hga.Instance, make)(data)


@pytest.mark.parametrize(
    "route",
    [
        {"fixed_edges": [(0, 1), (0, 2), (0, 3)]},
        {"fixed_edges": [(0, 1), (1, 2), (2, 0)]},
        {"fixed_edges": [(0, 1), (0, 2)], "start": 0, "open": True},
        {"fixed_edges": [(0, 1)], "start": 0, "end": 1},
        {"fixed_edges": [(i, (i + 1) % 6) for i in range(6)], "open": True},
        {"fixed_edges": [(1, 1)]},
        {"fixed_edges": [(1, 6)]},
        {"fixed_edges": [(0.5, 1)]},
        {"start": 2, "end": 2, "open": True},
        {"start": 6},
        {"end": "nowhere"},
    ],
)
def test_impossible_routes_are_refused(route):
    with pytest.raises(hga.InputError):
        hga.Instance.from_coordinates(POINTS).with_route(**route)


@pytest.mark.parametrize("edges", [[(0, 1), (0, 2)], [(1, 0), (2, 0)], [(0, 1), (1, 0)]])
def test_one_way_edges_contradict_sooner(edges):
    with pytest.raises(hga.InputError, match="contradict"):
        hga.Instance.from_matrix(np.arange(16).reshape(4, 4)).with_route(fixed_edges=edges)


def test_a_start_alone_turns_the_round_trip():
    instance = hga.Instance.from_coordinates(POINTS, names="abcdef")
    result = hga.solve(instance.with_route(start="D"))
    assert (result.tour[0], result.length) == (3, hga.solve(instance).length)


@given(instances(2, 12))
def test_one_distance_is_the_very_number_that_an_array_gives(instance):
    cities = np.arange(instance.size)
    table = instance.distance(cities[:, None], cities)
    for i, j in np.ndindex(table.shape):
        one = instance.distance(i, cities[j])
        assert one == table[i, j] and type(one) is type(table[i, j])
    with pytest.raises(IndexError):
        instance.distance(instance.size, instance.size)


@pytest.mark.parametrize(
    ("kind", "symmetric"),
    [("cube", True), ("vectors", True), ("random-table", False), ("flow-shop", False)],
)
def test_generators_of_space_and_tables_follow_their_seed(kind, symmetric):
    first, again, other = (hga.read(f"{kind}:30:{seed}") for seed in (1, 1, 2))
    assert (first.size, first.symmetric) == (30, symmetric)
    assert first.length(range(30)) == again.length(range(30)) != other.length(range(30))


def test_a_generated_table_has_the_limit_of_tables():
    with pytest.raises(hga.InputError, match="20,000"):
        hga.read("flow-shop:20001")
