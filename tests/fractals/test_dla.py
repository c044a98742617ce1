import math

import numpy as np
import pytest

from tests.making import lists_of
from visualiser.fractals.dla import walk
from visualiser.fractals.dla.cluster import Cluster
from visualiser.fractals.dla.model import Model
from visualiser.fractals.kind import Moment


def test_each_particle_touches_an_earlier_one_and_overlaps_none():
    points = lists_of("dla", particles=3000)["points"] @ [1, 1j]
    nearest = [np.abs(points[:n] - points[n]).min() for n in range(1, len(points))]
    assert len(points) == 3000
    assert nearest == pytest.approx(np.ones(2999), abs=1e-9)


@pytest.mark.parametrize("seed", [1, 2])
def test_the_radius_of_gyration_gives_a_dimension_near_1_71(seed):
    points = lists_of("dla", seed=seed, particles=100_000)["points"]
    counts = np.geomspace(300, 100_000, 20).astype(int)
    radii = [math.sqrt(points[:count].var(axis=0).sum()) for count in counts]
    assert 1.66 < 1 / np.polyfit(np.log(counts), np.log(radii), 1)[0] < 1.76


def test_a_young_cluster_is_a_prefix_of_the_old_one_however_it_was_grown():
    in_steps = Cluster(Model(3))
    for count in (5, 700, 6000):
        young = in_steps.first(count, Moment())
    assert (young == Cluster(Model(3)).first(20_000, Moment())[:6000]).all()


def test_the_interpreted_walk_gives_the_same_bits_as_the_compiled_one(monkeypatch):
    compiled = Cluster(Model(4)).first(60, Moment())
    monkeypatch.setattr(walk.aggregate, "ready", lambda: False)
    assert (Cluster(Model(4)).first(60, Moment(deadline=1e18)) == compiled).all()


def test_a_stray_walker_returns_to_the_circle_by_the_poisson_kernel():
    """Seen from distance d, the n-th moment of the harmonic measure is d^-n."""
    turns = np.exp(2j * np.pi * np.arange(1000) / 1000)
    x, y = walk._return_to_circle(0.0, 30.0, turns.real, turns.imag, 10.0)
    landings = (x + 1j * y) / 10
    assert [np.mean(landings**n) for n in (1, 2, 3)] == pytest.approx(
        [(1j / 3) ** n for n in (1, 2, 3)]
    )


@pytest.mark.parametrize(
    "model",
    [
        {"origin": "line"},
        {"origin": "ring"},
        {"origin": "ring", "extent": 20},
        {"stickiness": 0.1},
        {"drift": [0.3, 0.1]},
        {"origin": "line", "drift": [0.1, -0.2]},
    ],
    ids=str,
)
def test_in_every_model_a_newcomer_touches_the_cluster_and_overlaps_nothing(model):
    points = lists_of("dla", particles=2000, **model)["points"] @ [1, 1j]
    nearest = [np.abs(points[:n] - points[n]).min() for n in range(600, len(points))]
    assert nearest == pytest.approx(np.ones(1400), abs=1e-6)


def test_a_line_grows_upward_and_a_ring_inward():
    assert lists_of("dla", particles=3000, origin="line")["points"][:, 1].min() == 0
    ring = lists_of("dla", particles=3000, origin="ring", extent=300)["points"]
    assert np.hypot(*ring.T).max() == pytest.approx(150)


@pytest.mark.parametrize("lattice", [False, True])
def test_less_stickiness_packs_tighter_and_a_cluster_grows_into_the_wind(lattice):
    def points(**model):
        return lists_of("dla", particles=3000, lattice=lattice, **model)["points"]

    assert points(stickiness=0.05).std() < 0.8 * points().std()
    assert points(drift=[0.2, 0])[:, 0].mean() < -15


def plain_lattice_cluster(count, side, seed):
    random, cells = np.random.default_rng(seed), [(0, 0)]
    steps = np.array([(x, y) for x in (-1, 0, 1) for y in (-1, 0, 1) if x or y])
    beside = np.zeros((side, side), bool)
    while len(cells) < count:
        beside[tuple(((steps + cells[-1] + side // 2) % side).T)] = True
        walk = random.permutation([random.choice([0, side - 1]), random.integers(side)])[None]
        while not (stuck := beside[tuple(walk.T)]).any():
            walk = (walk[-1] + np.cumsum(steps[random.integers(8, size=2000)], axis=0)) % side
        cells.append(tuple(walk[stuck.argmax()] - side // 2))
    return np.array(cells)


def test_the_lattice_walk_grows_clusters_as_large_as_single_steps_do():
    fast = [
        lists_of("dla", seed=seed, particles=400, lattice=True, extent=110)["points"]
        for seed in range(8)
    ]
    plain = [plain_lattice_cluster(400, 110, seed) for seed in range(8)]
    assert np.std(fast) == pytest.approx(np.std(plain), rel=0.06)
    for points in fast:
        assert {np.abs(points[:n] - points[n]).max(axis=1).min() for n in range(1, 400)} == {1}


def test_a_full_lattice_ends_the_growth():
    points = lists_of("dla", particles=500, lattice=True, extent=9)["points"]
    assert 30 < len(points) == len(np.unique(points, axis=0)) <= 81


def test_a_particle_belongs_to_the_branch_of_the_one_that_it_touched():
    cluster = Cluster(Model(2))
    points = cluster.first(1500, Moment()) @ [1, 1j]
    cluster.branches(100)
    branches = cluster.branches(1500)
    touched = [np.abs(points[:n] - points[n]).argmin() for n in range(40, 1500)]
    assert (branches[40:] == branches[touched]).all() and len(set(branches[40:])) > 2
