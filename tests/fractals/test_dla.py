import math

import numpy as np
import pytest

from tests.making import lists_of
from visualiser.fractals.dla import walk
from visualiser.fractals.dla.cluster import Cluster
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
    in_steps = Cluster(3)
    for count in (5, 700, 6000):
        young = in_steps.first(count, Moment())
    assert (young == Cluster(3).first(20_000, Moment())[:6000]).all()


def test_the_interpreted_walk_gives_the_same_bits_as_the_compiled_one(monkeypatch):
    compiled = Cluster(4).first(60, Moment())
    monkeypatch.setattr(walk.aggregate, "ready", lambda: False)
    assert (Cluster(4).first(60, Moment(deadline=1e18)) == compiled).all()


def test_a_stray_walker_returns_to_the_circle_by_the_poisson_kernel():
    """Seen from distance d, the n-th moment of the harmonic measure is d^-n."""
    turns = np.exp(2j * np.pi * np.arange(1000) / 1000)
    x, y = walk._return_to_circle(0.0, 30.0, turns.real, turns.imag, 10.0)
    landings = (x + 1j * y) / 10
    assert [np.mean(landings**n) for n in (1, 2, 3)] == pytest.approx(
        [(1j / 3) ** n for n in (1, 2, 3)]
    )
