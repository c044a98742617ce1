"""The actions and keys that version 0.2.0 added keep their names and their effects."""

import colorsys
import shutil
import tomllib

import pytest
from PIL import ImageColor

import visualiser
from tests.released.using import FLAME, V2, at_any_pace, run

SLOTS = range(1, 10)
KEYS = {
    "command-up": "up",
    "command-down": "down",
    "command-run": "return",
    "erase": "backspace",
    "stray-less": "-",
    "stray-more": "+ =",
    "stop-previous": "left",
    "stop-next": "right",
    "stop-left": "shift+left",
    "stop-right": "shift+right",
    "stop-darker": "down",
    "stop-lighter": "up",
    "stop-hue-back": "shift+down",
    "stop-hue-on": "shift+up",
    "stop-duller": "ctrl+down",
    "stop-richer": "ctrl+up",
    "stop-add": "return insert",
    "stop-delete": "delete",
    "minibrot": "n",
    "dive-here": "d",
    "keyframe-previous": "[",
    "keyframe-next": "]",
    "keyframe-earlier": "ctrl+left",
    "keyframe-later": "ctrl+right",
    "keyframe-replace": "ctrl+k",
    "keyframe-delete": "delete",
    "keyframe-ease": "y",
    "timeline-shorter": "ctrl+down",
    "timeline-longer": "ctrl+up",
    "random-palette": "ctrl+p",
    "gradient": "w",
    "save-with-flight": "ctrl+shift+s",
    "commands": "/ f2",
    **{f"cross-{slot}": f"{slot}" for slot in SLOTS},
}
# It opens paused, between its two keyframes.
KEYED = {
    "duration": 100,
    "bookmark": 50,
    "growth": 1,
    "fractal": {"kind": "sunflower", "seeds": 200, "angle": 100},
    "view": {"center": [0, 0], "radius": 10},
    "colour": {"palette": ["#000000", "#a06050", "#ffffff"]},
    "keyframes": [{"time": 20, "view.rotation": 30}, {"time": 80, "view.rotation": 90}],
}


def times_of(scene):
    return sorted({frame.time for frame in scene.keyframes})


def stop_of(scene):
    """The place, hue, lightness and saturation of the second of three colours."""
    colour, *place = scene.colour.palette[1].split()
    levels = [level / 255 for level in ImageColor.getrgb(colour)]
    return float(place[0].rstrip("%")) if place else 50, *colorsys.rgb_to_hls(*levels)


@pytest.mark.slow
def test_every_action_has_its_keys():
    listed = tomllib.loads(run("keys").stdout)["keys"]
    for name, keys in KEYS.items():
        assert set(listed[name]) >= set(keys.split()), name


@at_any_pace
def test_the_settings_and_a_script_take_every_action(play):
    lines = [f'{name} = ["ctrl+alt+f9"]' for name in KEYS]
    (play.home / "settings.toml").write_text("\n".join(["[keys]", *lines]))
    names = [*KEYS, *" ".join(KEYS.values()).split()]
    assert play(KEYED, "> " + "; ".join(f"up {name}" for name in names)) == [visualiser.load(KEYED)]


@at_any_pace
def test_actions_edit_a_gradient(play):
    names = "right left hue-on hue-back lighter darker richer duller"
    steps = ["press gradient; press stop-next; press stop-next; press stop-previous"]
    steps += [f"> press stop-{name}" for name in [*names.split(), "add", "delete"]]
    *edited, added, deleted = play(KEYED, *steps)
    stops = [stop_of(scene) for scene in (visualiser.load(KEYED), *edited)]
    for part in range(4):
        before, more, less = (stop[part] for stop in stops[2 * part : 2 * part + 3])
        assert before < more > less, part
    assert (len(added.colour.palette), len(deleted.colour.palette)) == (4, 3)


@at_any_pace
def test_actions_edit_the_keyframes_and_the_duration(play):
    names = ["next", "previous", "later", "earlier", "ease"]
    steps = ["press timeline", *(f"> press keyframe-{name}" for name in names)]
    steps += ["press palette; press keyframe-replace", "> ", "> press keyframe-delete"]
    steps += ["> press timeline-longer", "> press timeline-shorter"]
    after, before, later, earlier, eased, replaced, deleted, longer, shorter = play(KEYED, *steps)
    assert (after.still_time, before.still_time) == (80, 20)
    assert 20 < times_of(later)[0] > times_of(earlier)[0]
    assert {frame.ease for frame in eased.keyframes} != {"linear"}
    assert times_of(replaced) == times_of(earlier)
    assert replaced.value("colour.palette", 30) != replaced.value("colour.palette", 0)
    assert times_of(deleted) == [80]
    assert 100 < longer.duration > shorter.duration


@at_any_pace
def test_an_action_saves_changes_with_the_scenes_own_flight(play):
    (saved,) = play(KEYED, "press zoom-in; press random-palette", 2, "press save-with-flight")
    assert saved.colour.palette != visualiser.load(KEYED).colour.palette
    assert saved.view.radius == 10
    assert [saved.value("view.rotation", time) for time in (20, 80)] == [30, 90]


@at_any_pace
def test_an_action_makes_a_dive(play):
    (dive,) = play(V2 / "typed" / "place.toml", "> press dive-here")
    assert dive.value("view.radius", 0) > 1
    assert float(dive.value("view.radius", dive.duration)) == pytest.approx(0.02)


@at_any_pace
def test_the_list_of_actions_finds_one_and_does_it(play):
    shutil.copytree(V2 / "home", play.home, dirs_exist_ok=True)  # it has a palette in slot 2 alone
    steps = ["press commands", "type loopq", "press erase", "> press command-run"]
    steps += ["press commands", "type recall-palette-", "press command-down; press command-down"]
    looping, painted = play(KEYED, *steps, "> press command-up; press command-run")
    assert looping.loop
    assert painted.colour.palette != looping.colour.palette


@at_any_pace
def test_typing_searches_the_gallery_which_has_the_users_own_scenes(play):
    (play.home / "scenes").mkdir()
    (play.home / "scenes" / "mine.toml").write_text('title = "Quagga"\n[fractal]\nkind = "pascal"')
    (found,) = play(KEYED, "press gallery", 2, "type quagga", "> press choose", size=(48, 32))
    assert found.title == "Quagga"


@at_any_pace
def test_a_screenshot_carries_its_scene(play):
    play(KEYED, "press loop", 2, "screenshot screen.png")
    assert visualiser.load(play.output / "screen.png") == visualiser.load(KEYED, set={"loop": True})


@pytest.mark.slow
@at_any_pace
def test_actions_cross_a_flame_with_that_of_a_slot(play):
    mate = {"fractal.transforms": [{"swirl": 0.8, "colour": n / 3} for n in range(4)]}
    play(FLAME, "; ".join(f"press store-{slot}" for slot in SLOTS), set=mate | {"bookmark": 0})
    pick = "> press choice-left; press choose; press close"
    steps = [step for n in SLOTS for step in (f"press mutate; press cross-{n}", pick, "press undo")]
    children = play(FLAME, *steps, set={"bookmark": 0}, size=(48, 32))
    assert sum(any("swirl" in each for each in c.fractal.transforms) for c in children) > 5


@pytest.mark.slow
@at_any_pace
def test_actions_make_variations_stray_less_or_further(play):
    def strayed(name):
        presses = "; ".join([f"press {name}"] * 4)
        pick = "> press choice-left; press choose; press close"
        children = play(KEYED, *[f"press mutate; {presses}", pick, "press undo"] * 12)
        return sum(abs(child.fractal.angle - 100) for child in children)

    assert strayed("stray-less") < strayed("stray-more") / 2
