"""Other people's files, which are not part of the project. These tests skip without them."""

import os
from pathlib import Path

import numpy as np
import pytest

import visualiser
from tests.benchmarks.archive import agreement as agreement_with
from tests.benchmarks.archive import references_in
from tests.fractals.exact import agreement
from tests.making import ROOT
from visualiser import InputError, formats
from visualiser.rendering.shot import Shot
from visualiser.scene.files.loading import imported

SAMPLES = Path(os.environ.get("VISUALISER_SAMPLES", ROOT.parent / "shared" / "samples"))
FORMULAS = SAMPLES / "frm"

pytestmark = [
    pytest.mark.skipif(
        not SAMPLES.is_dir(), reason="set VISUALISER_SAMPLES to a folder of such files"
    ),
    pytest.mark.filterwarnings("ignore::visualiser.InputWarning"),
]


def scenes_in(*suffixes):
    """Each entry's scene, or the reason why it has none. Fractint's formulas are kept apart."""
    for path in sorted(SAMPLES.rglob("*")):
        if path.name.lower().endswith(suffixes) and not path.is_relative_to(FORMULAS):
            try:
                items = formats.items_in(path)
            except InputError as error:
                items = []
                yield error
            for item in items:
                try:
                    yield imported(path, item)
                except InputError as error:
                    yield error


@pytest.mark.parametrize("suffix", [".l", ".ifs"])
@pytest.mark.slow
def test_at_least_95_percent_of_the_entries_draw_a_picture(renderer, suffix):
    found = list(scenes_in(suffix))
    scenes = [scene for scene in found if not isinstance(scene, InputError)]
    assert len(scenes) > 0.95 * len(found)
    for scene in scenes[::10]:
        lighter = scene.pinned("fractal.points", 500_000) if suffix == ".ifs" else scene
        assert np.ptp(renderer.pixels(Shot(lighter, scene.duration, (64, 48)))) > 20, scene.title


@pytest.mark.slow
def test_every_other_file_gives_scenes_or_reasons():
    found = list(scenes_in(".par", ".kfr", ".map", ".ugr", ".ggr", ".kfp"))
    assert sum(not isinstance(scene, InputError) for scene in found) > 0.5 * len(found)


@pytest.mark.slow
def test_nearly_all_entries_have_the_slots_of_the_original_program(renderer):
    shares = [agreement_with(renderer, *each) for each in references_in(FORMULAS)]
    assert np.mean(np.array(shares) > 0.9) > 0.95


def test_each_location_and_its_twin_give_the_same_place_and_scale():
    twins = [
        (path, twin)
        for path in SAMPLES.rglob("*.f3.toml")
        for twin in SAMPLES.rglob(path.name.replace(".f3.toml", ".kfr"))
    ]
    for pair in twins:
        first, second = (visualiser.load(each).view for each in pair)
        assert first.center == second.center and abs(first.radius / second.radius - 1) < 1e-6
    assert twins


@pytest.mark.parametrize(
    "name", ["04-seahorse-1e12.kfr", "07-deep-1e30.kfr", "17-deep-4.2e275.kfr"]
)
@pytest.mark.slow
def test_a_deep_location_agrees_with_exact_arithmetic(opengl, name):
    scene = visualiser.load(next(SAMPLES.rglob(name)))
    view, most = scene.view, min(scene.fractal.max_iterations, 100_000)
    share, counts = agreement(
        list(map(str, view.center)), str(view.radius), 24, stable_only=True, max_iterations=most
    )
    assert share >= 0.95 and len(set(counts)) > 3
