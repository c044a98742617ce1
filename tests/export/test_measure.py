import json
from math import log

import pytest

import visualiser
from tests.making import run, scene_of
from visualiser.export.measure import measure


@pytest.mark.parametrize(
    ("name", "exact"),
    [
        ("koch", log(4, 3)),
        ("sierpinski", log(3, 2)),
        ("carpet", log(8, 3)),
        ("arrowhead", log(3, 2)),
        ("hilbert", 2),
        ("kronecker-zoom", log(8, 3)),
    ],
)
def test_the_measured_dimension_is_near_the_exact_one(name, exact):
    scene = visualiser.load(name)
    found = measure(scene, scene.duration)
    assert found.exact == pytest.approx(exact, abs=1e-3)
    assert found.measured == pytest.approx(exact, abs=0.05)


def test_the_julia_set_of_0_is_a_circle_of_dimension_1(opengl):
    assert measure(scene_of("escape", julia=[0, 0]), 0).measured == pytest.approx(1, abs=0.08)


def test_the_command_measures_a_cluster_by_its_radius_of_gyration():
    found = json.loads(run("measure", "dla", "--json").stdout)
    assert 1.66 < found["dimension"] < 1.76 and "gyration" in found["method"]
