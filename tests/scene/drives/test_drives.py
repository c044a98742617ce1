import math
import pickle
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import visualiser
from tests.live.layered import CROWD, FIELD, LABEL, TREE, layered
from tests.making import reopened
from visualiser import InputError
from visualiser.core.geometry.bounds import Bounds
from visualiser.scene.drives.noise import noise
from visualiser.scene.files.loading import parse_settings
from visualiser.scene.layers.stack import layers_at
from visualiser.scene.performing import Performance
from visualiser.scene.warnings import warn_about

FROND = {"kind": "frond", "generations": 2, "angle": 50}


def driven(drives, fractal=FROND, **tables):
    return visualiser.load({"fractal": fractal, "drive": drives, **tables})


def camera_of(scene, time):
    return scene.camera(time, (40, 30), Bounds.circle(1))


def test_a_drive_is_applied_to_the_value_that_the_keyframes_give():
    frames = [{"time": 10, "fractal.angle": 70}]
    scene = driven({"fractal.angle": "value + 3 sin(t)"}, keyframes=frames)
    for time, keyed in ((0, 50), (2.5, 55), (10, 70), (400, 70)):
        assert scene.at(time).fractal.angle == pytest.approx(keyed + 3 * math.sin(time))
    assert scene.endless and scene.undriven.at(2.5).fractal.angle == 55


def test_setting_a_key_keeps_its_drive_and_setting_a_drive_keeps_its_keyframes():
    scene = driven({"fractal.angle": "2 value"}, keyframes=[{"time": 10, "fractal.angle": 70}])
    assert visualiser.load(scene, set={"fractal.angle": 20}).at(5).fractal.angle == 40
    for text, angle in (("value+1", 61), ('"value - t"', 55), ("12", 12), ("", 60)):
        settings = parse_settings([f"drive.fractal.angle={text}"])
        assert visualiser.load(scene, set=settings).at(5).fractal.angle == angle


def test_with_no_sound_the_levels_are_0_and_a_metronome_keeps_the_beat():
    drives = {"fractal.angle": "beat", "fractal.curl": "flow + level + bass + mid + treble + hit"}
    assert driven(drives).at(3).fractal.model_dump(include={"angle", "curl"}) == {
        "angle": 6,
        "curl": 3,
    }
    waltz = driven({"fractal.angle": "bar"}, sound={"tempo": 90, "beats_per_bar": 3})
    assert waltz.at(10).fractal.angle == 5
    striding = driven({"fractal.angle": "stride"})
    assert [striding.at(time).fractal.angle for time in (1, 1.25, 1.5)] == [2, 3 - 1 / 8, 3]


@pytest.mark.parametrize("text", ["0/0", "sqrt(-1 - t)", "log(-t) + value", "noise(1/0)"])
def test_an_expression_with_no_value_leaves_the_key_alone(text):
    scene = driven({"fractal.angle": text, "view.radius": text, "seed": text}, view={"radius": 3})
    now = scene.at(1)
    assert (now.fractal.angle, now.seed, camera_of(scene, 1).radius) == (50, 1, 3)


def test_a_result_is_clamped_and_a_count_is_rounded():
    scene = driven({"fractal.angle": "1/0", "fractal.ratio": "-5", "fractal.places": "7.6"})
    fractal = scene.at(0).fractal
    assert (fractal.angle, fractal.ratio, fractal.places) == (180, 0.01, 8)
    assert type(fractal.places) is int


def test_a_value_that_the_kind_would_refuse_leaves_the_key_alone():
    scene = driven({"fractal.generations": "t"}, {"kind": "tree", "generations": 3})
    assert [scene.at(time).fractal.generations for time in (6, 39)] == [6, 3]
    assert camera_of(driven({"view.radius": "-t"}, view={"radius": 3}), 1).radius == 3


def test_parts_are_driven_one_by_one_or_all_together():
    tree = {"kind": "tree", "angles": [10, -20], "ratios": [0.5, 0.6]}
    scene = driven({"fractal.angles.2": "value + t", "fractal.ratios": "value * t"}, tree)
    assert scene.at(1.8).fractal.angles == (10, -18.2)
    assert scene.at(1.8).fractal.ratios == (0.9, 1)
    listed = driven({"fractal.angles": ["t", ""]}, tree)
    assert listed.at(4).fractal.angles == (4, -20)
    ifs = driven({"fractal.maps.2.1": "value - t / 100"}, {"kind": "ifs", "maps": "barnsley"})
    assert ifs.at(5).fractal.maps[1][:2] == pytest.approx((0.8, 0.04))
    named = {"kind": "escape", "formula": "z^2 + K c + b", "parameters": {"K": 1, "b": [0, 1]}}
    scene = driven({"fractal.parameters.K": "t", "fractal.parameters.b.2": "-t"}, named)
    assert scene.at(2).fractal.parameters == {"K": 2, "b": (0, -2)}


def test_a_flames_numbers_are_driven_and_its_frame_holds_still():
    drives = {"drive.fractal.transforms.2.weight": "t", "drive.fractal.transforms.1.map.5": "t / 9"}
    scene = visualiser.load("flame-jewels", set=drives)
    now, plain = scene.at(3), scene.undriven.at(3)
    assert now.fractal.transforms[1].value("weight") == 3
    assert now.fractal.transforms[0].value("map")[4] == pytest.approx(1 / 3)
    assert now.fractal.bounds(now.moment).sides == plain.fractal.bounds(plain.moment).sides


def test_value_is_the_fitted_view_and_the_rising_growth():
    scene = driven({"view.radius": "value / 4", "view.center.1": "value + 2", "growth": "value/2"})
    camera, fitted = camera_of(scene, 6), camera_of(scene.undriven, 6)
    assert float(camera.radius) == pytest.approx(float(fitted.radius) / 4)
    assert camera.center == (fitted.center[0] + 2, fitted.center[1])
    assert scene.at(6).growth == 0.25


def test_a_deep_view_keeps_its_digits():
    x = "-0." + "1234567890" * 60
    view = {"center": [x, 0], "radius": "1e-500"}
    drives = {"view.radius": "value / (1 + t)", "view.center": "value + 0 sin(t)"}
    camera = camera_of(driven(drives, {"kind": "escape"}, view=view), 3)
    assert (camera.radius, camera.center[0]) == (Decimal("2.5e-501"), Decimal(x))


def test_signals_come_from_keyframes_then_from_devices_then_from_the_scene():
    controls = {"near": "midi cc 21", "stick": {"from": "pad left-x"}}
    scene = driven({"fractal.angle": "10 near + stick + 100 bass"}, controls=controls)
    assert scene.at(1).fractal.angle == 0.5
    held = visualiser.load(scene, set={"signals.near": "50%", "signals.bass": 1})
    assert held.at(1).fractal.angle == 105.5
    assert held.given(live={"near": 1.0}).at(1).fractal.angle == 110.5
    keyed = visualiser.load(held, set={"keyframes": [{"time": 2, "signals.near": 0}]})
    assert keyed.given(live={"near": 1.0}).at(1).fractal.angle == 103


def test_drives_go_straight_through_a_loop_and_keyframes_go_round():
    frames = [{"time": 10, "fractal.angle": 60}]
    scene = driven({"fractal.curl": "t"}, duration=10, loop=True, keyframes=frames)
    shown, time = Performance(scene).at(25)
    assert (shown.at(time).fractal.angle, shown.at(time).fractal.curl) == (55, 25)
    assert shown.marked(time).bookmark == 25


def test_a_driven_speed_is_summed_over_time():
    scene = driven({"colour.cycle": "value + 0.1 sin(t)"}, colour={"cycle": 0.01})
    performance = Performance(scene)
    for clock in (40, 3, 17.31, 0):
        shown, time = performance.at(clock)
        exact = 0.01 * clock + 0.1 * (1 - math.cos(clock))
        assert shown.at(time).colour.shift == pytest.approx(exact, abs=1e-4)
        assert shown == Performance(scene).at(clock)[0]
    fast = layered(TREE | {"start": 2, "drive.speed": "t"})
    shown, time = Performance(fast).at(6)
    assert shown.layer_time("tree", time) == pytest.approx((36 - 4) / 2, abs=0.05)


def test_a_layers_own_drives_go_by_its_time_and_the_outer_scenes_by_theirs():
    tree = TREE | {"start": 2, "drive": {"fractal.wind": "t / 10 + near", "opacity": "t / 10"}}
    outer = {"layers.tree.fractal.jitter": "t / 10", "layers.label.size": "value t"}
    scene = layered(tree, LABEL, drive=outer, controls={"near": "osc /near"}, signals={"near": 1})
    placed = layers_at(scene, 5, (40, 30))
    fractal = placed["tree"].scene.at(placed["tree"].time).fractal
    assert (fractal.wind, fractal.jitter, placed["tree"].opacity) == (1.3, 0.5, 0.5)
    assert placed["label"].layer.size == 1
    assert scene.undriven.value("layers.tree.fractal.wind", 5) == 0
    assert reopened(scene) == scene


def test_a_drive_cannot_turn_a_box_inside_out():
    scene = layered(FIELD | {"box": [0, 0, 0.5, 1], "drive.box.1": "t / 10"})
    assert [scene.layer_at("sky", time).box[0] for time in (3, 7)] == [0.3, 0]


@pytest.mark.parametrize("where", ["outer", "own"])
def test_a_crowd_is_drawn_as_with_the_values_that_its_drives_give(opengl, where):
    drives = {"fractal.wind": "3 bass", "colour.glow": "bass"}
    outer = {f"layers.wood.{key}": text for key, text in drives.items()}
    crowd = layered(CROWD, drive=outer) if where == "outer" else layered(CROWD | {"drive": drives})
    frames = [
        visualiser.render(scene, 9, (64, 48), samples=1).pixels
        for scene in (
            visualiser.load(crowd, set={"signals.bass": 1}),
            layered(CROWD | {"fractal.wind": 3, "colour.glow": 1}),
            crowd,
        )
    ]
    assert (frames[0] == frames[1]).all() and (frames[0] != frames[2]).any()


def test_a_crowd_sways_by_its_own_time_long_after_its_duration(opengl):
    wood = TREE | {"copies": 2}
    swaying = layered(wood | {"drive.fractal.wind": "t / 100"})
    frames = [
        visualiser.render(scene, 300, (64, 48), samples=1).pixels.astype(int)
        for scene in (swaying, layered(wood | {"fractal.wind": 3}), layered(wood))
    ]
    assert abs(frames[0] - frames[1]).mean() < 0.2 * abs(frames[0] - frames[2]).mean()


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"drive": {"fractal.angel": "t"}}, r"drive.fractal.angel: .*'fractal.angle'"),
        ({"drive": {"fractal.angle": "value + bas"}}, r"no name 'bas'. Did you mean 'bass'"),
        ({"drive": {"fractal.angle": "value +"}}, "drive.fractal.angle: ends where"),
        ({"drive": {"fractal.angle": "__import__('os')"}}, "drive.fractal.angle: "),
        ({"drive": {"fractal.angle": True}}, "must be an expression"),
        ({"drive": {"fractal.outline": "t"}}, "is not a number"),
        ({"drive": {"fractal.refine": "t"}}, "is not a number"),
        ({"drive": {"colour.palette": "t"}}, "is not a number"),
        ({"drive": {"duration": "t"}}, "cannot change while"),
        ({"drive": {"view.center.3": "t"}}, "no such part"),
        ({"drive": {"view.center.0": "t"}}, "counted from 1"),
        ({"drive": {"layers.sky.opacity": "t"}}, "no layer 'sky'"),
        ({"drive": {"sound.tempo": "t"}}, "cannot change while"),
        ({"drives": {"colour.glow": "t"}}, "Did you mean 'drive.colour.glow'"),
        ({"drive": "t"}, r"headed \[drive\]"),
        ({"drive": {f"k{n}": "t" for n in range(300)}}, "limit of 256"),
        ({"controls": {"bass": "midi cc 1"}}, "already has a meaning"),
        ({"controls": {"ln": "midi cc 1"}}, "already has a meaning"),
        ({"controls": {"a": "midi cc 200"}}, "controls.a.from: MIDI's numbers"),
        ({"controls": {"a": "pad left"}}, "is no axis"),
        ({"controls": {"a": {"smooth": 1}}}, "controls.a.from: is missing"),
        ({"controls": {"a": {"from": "/a", "smoth": 1}}}, "controls.a.smooth"),
        ({"signals": {"near": 1}}, "no such signal"),
        ({"signals": {"bass": "loud"}}, "must be a number"),
        ({"signals": {"bass": math.nan}}, "must be a number"),
        ({"sound": {"file": "gone.mp3"}}, "there is no file"),
        ({"sound": {"temp": 90}}, "sound.tempo"),
        ({"keyframes": [{"time": 1, "drive.growth": "t"}]}, "cannot change along"),
    ],
)
def test_a_mistake_is_named(tables, message):
    with pytest.raises(InputError, match=message):
        visualiser.load({"fractal": FROND, **tables})


def test_a_key_that_is_left_out_can_be_given_a_number_but_has_no_value():
    flame = {"kind": "escape"}
    assert driven({"fractal.period": "10 + t"}, flame).at(1).fractal.period == 11
    with pytest.raises(InputError, match="has no value"):
        driven({"fractal.period": "2 value"}, flame)


@pytest.mark.parametrize(
    ("typed", "source"),
    [
        ("MIDI CC21", "midi cc 21"),
        ("cc 021 ch 2", "midi cc 21 channel 2"),
        ("midi:note:60", "midi note 60"),
        ("/1/Fader1", "osc /1/Fader1"),
        ("OSC /xy 2", "osc /xy 2"),
        ("gamepad left_x", "pad left-x"),
        ("right-trigger", "pad right-trigger"),
    ],
)
def test_a_source_may_be_typed_in_several_ways(typed, source):
    assert driven({}, controls={"Knob": typed}).controls["knob"].source == source


def test_a_scene_with_drives_is_saved_and_pickled_whole():
    controls = {"near": {"from": "osc /near", "smooth": 0.3, "range": [400, 20]}}
    drives = {"view.center": "value + near", "growth": "beat / 64"}
    scene = driven(drives, controls=controls, signals={"near": 0.25}, sound={"tempo": 97})
    assert reopened(scene) == scene == pickle.loads(pickle.dumps(scene))


def test_a_drive_whose_number_has_gone_does_not_keep_a_saved_scene_from_opening():
    scene = driven({"fractal.angles.2": "t", "growth": "t"}, {"kind": "tree"})
    edited = scene.pinned("fractal.angles", (5.0,))
    assert edited.at(1).fractal.angles == (5,)
    assert [drive.name for drive in reopened(edited).drive] == ["growth"]


@pytest.mark.parametrize(
    ("scene", "drives"),
    [
        ("dla", {"fractal.stickiness": "bass"}),
        ("dla", {"seed": "beat"}),
        ("mandelbrot", {"fractal.power": "2 + floor(bar)"}),
        ("orchard", {"layers.trees.fractal.jitter": "bass"}),
    ],
)
def test_a_costly_key_is_warned_of(scene, drives):
    with pytest.warns(visualiser.InputWarning, match="is costly to change"):
        warn_about(visualiser.load(scene, set={"drive": drives}))


def test_a_cheap_key_is_not_warned_of(recwarn):
    warn_about(visualiser.load("dla", set={"drive": {"fractal.size": "1 + bass", "growth": "t"}}))
    assert not recwarn


@given(st.integers(0, 2**63 - 1), st.floats(-1e6, 1e6))
def test_noise_is_bounded_and_smooth(seed, x):
    assert abs(noise(seed, x)) <= 1
    before, at, after = (noise(seed, x + step) for step in (-0.001, 0, 0.001))
    assert abs(after - at) < 0.003 and abs(before - 2 * at + after) < 3e-5


def test_noise_follows_the_seed_and_uses_its_range():
    scenes = [driven({"fractal.angle": "noise(t)"}, seed=seed) for seed in (1, 2)]
    one, other = (np.array([s.at(t / 3).fractal.angle for t in range(600)]) for s in scenes)
    assert abs(np.corrcoef(one, other)[0, 1]) < 0.2
    assert one.min() < -0.7 and one.max() > 0.7 and abs(one.mean()) < 0.1


WORDS = [
    *[
        "value",
        "t",
        "bass",
        "noise(",
        "sin(",
        "(",
        ")",
        "+",
        "-",
        "*",
        "/",
        "^",
        "%",
        "<",
        ",",
        "0",
        "1",
        "1e30",
        "min(",
        "|",
        "and",
        "near",
        ".",
    ],
    " ",
]


@given(st.lists(st.sampled_from(WORDS), max_size=9), st.floats(0, 1e7))
def test_any_expression_is_refused_or_gives_values_in_range(words, time):
    text = " ".join(words)
    try:
        scene = driven(dict.fromkeys(("fractal.ratio", "view.radius", "seed"), text))
    except InputError:
        return
    now = scene.at(time)
    assert 0.01 <= now.fractal.ratio <= 0.9 and 0 <= now.seed < 2**63
    assert 0 < camera_of(scene, time).radius <= 10**15
