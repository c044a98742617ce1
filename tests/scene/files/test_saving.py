import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import visualiser
from tests.declared.trial_values import TYPED
from tests.making import scene_of
from visualiser.core.geometry.camera import Camera
from visualiser.core.parameters.toml import parse_toml
from visualiser.core.resources import built_in_scenes
from visualiser.fractals import kinds
from visualiser.fractals.shared.kind import Moment
from visualiser.rendering.shot import Shot
from visualiser.scene.editing.editables import editables_of
from visualiser.scene.editing.mutation import mutant
from visualiser.scene.files.saving import scene_text


def reloaded(scene):
    return visualiser.load(parse_toml(scene_text(scene)))


@pytest.mark.parametrize("kind", kinds())
def test_every_parameter_survives_a_save_and_a_load_with_the_same_pixels(renderer, kind):
    scene = scene_of(kind, **TYPED.get(kind, {}))
    camera = Camera.fitting(scene.fractal.bounds(Moment()), (64, 48))
    for number in range(len(editables_of(scene, 0, camera))):
        editable = editables_of(scene, 0, camera)[number]
        scene = visualiser.load(
            scene,
            set={
                editable.key: editable.nudged(
                    -1 if editable.limits[-1:] == (editable.value,) else 1
                )
            },
        )
    fields = type(scene.fractal).model_fields
    assert [name for name, value in scene.fractal if value == fields[name].default] == []
    assert reloaded(scene) == scene
    first, second = (renderer.pixels(Shot(each, 9, (64, 48))) for each in (scene, reloaded(scene)))
    assert (first == second).all()


@pytest.mark.parametrize("name", built_in_scenes())
@pytest.mark.slow
def test_a_built_in_scene_survives_saving_and_every_value_reads_its_own_text(name):
    scene = visualiser.load(name)
    assert reloaded(scene) == scene
    camera = scene.camera(3, (64, 48), scene.fractal.bounds(Moment()))
    for editable in editables_of(scene, 3, camera):
        typed, given = (
            visualiser.load(scene, set={editable.key: v})
            for v in (editable.read(editable.text), editable.key_value)
        )
        assert typed == given, editable.key


@given(st.text())
def test_any_title_stays_text(title):
    assert reloaded(visualiser.load("fern", set={"title": title})).title == title


@pytest.mark.parametrize("kind", kinds())
def test_every_kind_has_mutants_that_look_different(renderer, kind):
    lighter = {
        "attractor": {"points": 500_000},
        "ifs": {"points": 500_000},
        "flame": {"points": 500_000},
        "logistic": {"points": 200_000},
        "dla": {"particles": 900},
    }
    scene = scene_of(kind, **lighter.get(kind, {}))
    brood = [scene, *(mutant(scene, 12, seed) for seed in range(8))]
    pictures = np.array([renderer.pixels(Shot(each, 12, (48, 32))) for each in brood])
    assert len(np.unique(pictures, axis=0)) >= 8
    assert sum(each.fractal != scene.fractal for each in brood) >= 5
