"""The actions, keys and script events of version 0.1.0 keep their names and their effects."""

import tomllib

import pytest

import visualiser
from tests.released.using import CURVE, SYSTEMS, V1, at_any_pace, distance, in_order, pixels_of, run

SLOTS = range(1, 10)
KEYS = {
    "choice-left": "left pad-left",
    "choice-right": "right pad-right",
    "choice-up": "up pad-up",
    "choice-down": "down pad-down",
    "choose": "return space pad-a",
    "row-up": "up",
    "row-down": "down",
    "less": "left",
    "more": "right",
    "much-less": "shift+left",
    "much-more": "shift+right",
    "type": "return",
    "default": "delete",
    "pan-left": "left",
    "pan-right": "right",
    "pan-up": "up",
    "pan-down": "down",
    "drag": "drag",
    "orbit-left": "shift+left",
    "orbit-right": "shift+right",
    "orbit-up": "shift+up",
    "orbit-down": "shift+down",
    "orbit-drag": "shift+drag",
    "zoom-in": "+ =",
    "zoom-out": "-",
    "wheel": "wheel",
    "dive": "mouse-left",
    "rise": "mouse-right",
    "turn-left": "q",
    "turn-right": "e",
    "home": "home pad-b",
    "autopilot": "a pad-y",
    "pause": "space pad-a",
    "step-back": ",",
    "step-forward": ". ;",
    "start": "backspace",
    "end": "end",
    "slower": "z",
    "faster": "x",
    "reverse": "v",
    "loop": "l",
    "timeline": "t",
    "keyframe": "k",
    "take": "r",
    "previous": "pageup pad-left",
    "next": "pagedown pad-right",
    "gallery": "g pad-back",
    "mutate": "m pad-up",
    "panel": "tab",
    "palette": "p pad-x",
    "last-palette": "shift+p",
    "cycle": "c pad-down",
    "inset": "j",
    "orbit": "o",
    "enter": "return",
    "frames": "b",
    "next-frame": "n",
    "undo": "u ctrl+z",
    "redo": "ctrl+y ctrl+shift+z",
    "save-picture": "s",
    "save-scene": "ctrl+s",
    "copy": "ctrl+c",
    "paste": "ctrl+v",
    "fullscreen": "f f11",
    "status": "i",
    "help": "h f1 pad-start",
    "close": "escape pad-b",
    "escape": "escape",
    "quit": "ctrl+alt+shift+q",
    **{f"recall-{slot}": f"{slot}" for slot in SLOTS},
    **{f"store-{slot}": f"ctrl+{slot}" for slot in SLOTS},
    **{f"recall-palette-{slot}": f"alt+{slot}" for slot in SLOTS},
    **{f"store-palette-{slot}": f"ctrl+alt+{slot}" for slot in SLOTS},
}
# It opens paused, on a view of its own.
STILL = {
    "duration": 1000,
    "bookmark": 500,
    "growth": 1,
    "fractal": {"kind": "sunflower", "seeds": 200, "angle": 100},
    "view": {"center": [0, 0], "radius": 10},
    "colour": {"palette": "ember"},
}
SOLID = visualiser.load(V1 / "scenes" / "lsystem-space.toml", set={"bookmark": 12})
PLANE = {"bookmark": 0, "fractal": {"kind": "escape", "max_iterations": 30}}
MAPS = {"bookmark": 12, "fractal": {"kind": "ifs", "maps": "barnsley", "points": 20000}}
# Steps, a key of the view (x and y are its centre's), and which way they change it.
FLAT_MOVES = [
    (["press pan-left"], "x", -1),
    (["press pan-right"], "x", 1),
    (["press pan-up"], "y", 1),
    (["press pan-down"], "y", -1),
    (["press zoom-in"], "radius", -1),
    (["press zoom-out"], "radius", 1),
    (["press turn-left"], "rotation", -1),
    (["press turn-right"], "rotation", 1),
    (["press rise"], "radius", 1),
    (["wheel 2"], "radius", -1),
    (["move 40 30; down mouse-left; move 60 30; up mouse-left"], "x", -1),
    (["move 40 30; down dive; move 40 50; up dive"], "y", 1),
    (["touch 1 40 30; touch 1 20 30; lift 1"], "x", 1),
    (["touch 1 40 30; touch 2 50 30; touch 2 70 30; lift 1; lift 2"], "radius", -1),
    (["stick left-x 1", "stick left-x 0"], "x", 1),
    (["stick left-y 1", "stick left-y 0"], "y", -1),
    (["stick right-x 1", "stick right-x 0"], "rotation", 1),
    (["stick right-y 1", "stick right-y 0"], "radius", 1),
    (["stick left-trigger 1", "stick left-trigger 0"], "radius", 1),
    (["stick right-trigger 1", "stick right-trigger 0"], "radius", -1),
]
SOLID_MOVES = [
    (["press orbit-left"], "yaw", -1),
    (["press orbit-right"], "yaw", 1),
    (["press orbit-up"], "pitch", 1),
    (["press orbit-down"], "pitch", -1),
    (["move 40 30; down orbit-drag; move 60 30; up orbit-drag"], "yaw", -1),
]


def view_value(scene, key):
    view = scene.view
    return float(view.center["xy".index(key)] if key in ("x", "y") else getattr(view, key))


def assert_moves(play, scene, moves):
    steps = []
    for (*first, last), _, _ in moves:
        steps += [*first, f"> {last}", "; ".join(["press undo"] * 4)]
    start = visualiser.load(scene)
    for (events, key, way), moved in zip(moves, play(scene, *steps), strict=True):
        assert (view_value(moved, key) - view_value(start, key)) * way > 0, events


def assert_shown_and_closed(play, scene, actions):
    steps = [4, "screenshot closed.png"]
    for name in actions:
        steps += [f"press {name}", 3, f"screenshot {name}.png", "press close", 1]
        steps += [f"screenshot after-{name}.png"]
    play(scene, *steps, size=(320, 200))
    closed = pixels_of(play.output / "closed.png")
    for name in actions:
        shown = pixels_of(play.output / f"{name}.png")
        after = pixels_of(play.output / f"after-{name}.png")
        assert distance(shown, after) > 2 * distance(closed, after), name


def test_every_action_has_its_keys():
    listed = tomllib.loads(run("keys").stdout)["keys"]
    for name, keys in KEYS.items():
        assert set(listed[name]) >= set(keys.split()), name


def test_the_settings_take_every_action(home):
    lines = [f'{name} = ["ctrl+alt+f9"]' for name in KEYS]
    (home / "settings.toml").write_text("\n".join(["[keys]", *lines]))
    listed = tomllib.loads(run("keys").stdout)["keys"]
    for name in KEYS:
        assert listed[name] == ["ctrl+alt+f9"], name


@at_any_pace
def test_a_script_takes_every_action_and_every_key(play):
    keys = [key for keys in KEYS.values() for key in keys.split()]
    aliases = ["esc", "enter", "plus", "minus", "del", "insert", "f15", "Ctrl+Shift+Z"]
    releases = "; ".join(f"up {name}" for name in [*KEYS, *keys, *aliases])
    assert play(STILL, f"> {releases}") == [visualiser.load(STILL)]
    with pytest.raises(visualiser.InputError):
        play(STILL, "up no-such-action")


@at_any_pace
def test_actions_the_mouse_fingers_and_sticks_steer(play):
    assert_moves(play, STILL, FLAT_MOVES)


@at_any_pace
def test_actions_orbit_a_figure_in_space(play):
    assert_moves(play, SOLID, SOLID_MOVES)


@at_any_pace
def test_a_held_button_dives_at_the_pointer_and_home_returns(play):
    steps = ["move 90 32", f"hold dive {14 * play.beat}", 14, "> ", "press home", 38, "> "]
    dived, returned = play(STILL, *steps)
    assert dived.view.radius < 10
    assert dived.view.center[0] > 0
    assert returned.view == visualiser.load(STILL).view


@at_any_pace
def test_the_autopilot_steers(play):
    before, after = play(PLANE, "> ", "press autopilot", 12, "> ")
    assert after.view != before.view


@at_any_pace
def test_actions_move_along_the_timeline(play):
    names = ["step-forward", "step-back", "start", "end", "loop"]
    forward, back, start, end, looping = play(STILL, *(f"> press {name}" for name in names))
    assert forward.still_time > 500
    assert back.still_time < forward.still_time
    assert start.still_time == 0
    assert end.still_time == 1000
    assert looping.loop and not end.loop


@at_any_pace
def test_actions_play_pause_hasten_and_reverse(play):
    burst = ["press pause", 1, "> press pause"]
    faster = "; ".join(["press faster"] * 4)
    slower = "; ".join(["press slower"] * 8)
    steps = [*burst, "> ", faster, *burst, slower, *burst, "press reverse", 1, "> press pause"]
    played, paused, fast, slow, back = (scene.still_time for scene in play(STILL, *steps))
    assert paused == played > 500
    assert (fast - played) / 2 > played - 500 > (slow - fast) * 2 > 0
    assert back < slow


@at_any_pace
def test_actions_make_a_keyframe_and_a_take(play):
    (keyed,) = play(STILL, "press turn-right", 2, "> press keyframe")
    assert keyed.value("view.rotation", 0) == 0
    assert keyed.value("view.rotation", 500) > 0
    (take,) = play(STILL, "press take", 3, "press turn-right", 4, "press take")
    assert take.value("view.rotation", take.duration) > take.value("view.rotation", 0)


@at_any_pace
def test_actions_change_the_colours_and_undo_and_redo_it(play):
    names = ["palette", "last-palette", "undo", "redo", "cycle"]
    changed, back, undone, redone, cycling = play(STILL, *(f"> press {name}" for name in names))
    assert changed.colour.palette == undone.colour.palette != "ember"
    assert back.colour.palette == redone.colour.palette == "ember"
    assert cycling.colour.cycle and not redone.colour.cycle


@at_any_pace
def test_actions_turn_the_pages_and_choose_from_the_gallery(play):
    path = play.folder / "many.l"
    path.write_text("".join(f"E{n} {{\nAngle 4\nAxiom F\nF=F+F\n}}\n" for n in range(12)))
    steps = ["> press next", "> press previous"]
    for way in ("right", "down", "up", "left"):
        steps += ["press gallery", f"> press choice-{way}; press choose"]
    places = [int(scene.title[1:]) for scene in play(path, *steps, set={"bookmark": 0})]
    after, before, right, down, up, left = places
    assert after == right == up == 1
    assert before == left == 0
    assert down > 2


@at_any_pace
def test_an_action_breeds_variations(play):
    (child,) = play(STILL, "press mutate", "press choice-left; press choose", "> press close")
    assert child.fractal.kind == "sunflower"
    assert child.fractal != visualiser.load(STILL).fractal


@at_any_pace
def test_actions_change_parameters_in_the_panel(play):
    names = ["more", "default", "less", "default; press much-more", "default; press much-less"]
    steps = ["press panel; press row-down", *(f"> press {name}" for name in names)]
    steps += ["press row-up; press type", 3, "type 77", 2, "> press return", 2, "> "]
    *nudged, _, typed = play(STILL, *steps, size=(320, 200))
    more, reset, less, much_more, much_less = (scene.fractal.angle for scene in nudged)
    assert much_less < less < reset < more < much_more
    assert reset == 100
    assert typed.fractal.seeds == 77


@at_any_pace
def test_actions_enter_a_julia_set_and_leave_it(play):
    inside, outside = play(PLANE, "press inset", "> press enter", "> press enter")
    assert inside.fractal.julia is not None
    assert outside.fractal.julia is None


@at_any_pace
def test_actions_steer_one_map(play):
    steps = [8, "> press frames", "press next-frame; press next-frame", "> press pan-right"]
    before, after = play(MAPS, *steps)
    assert after.fractal.maps != before.fractal.maps
    assert after.view == before.view


@at_any_pace
def test_actions_show_things_over_the_picture_and_close_them(play):
    assert_shown_and_closed(play, PLANE, ["help", "status", "timeline", "inset", "orbit"])


@at_any_pace
def test_every_slot_keeps_a_scene_and_a_palette(play):
    stores = "; ".join(f"press palette; press store-{n}; press store-palette-{n}" for n in SLOTS)
    (last,) = play(STILL, f"> {stores}")
    scenes = play(CURVE, *(f"> press recall-{slot}" for slot in SLOTS))
    painted = play(CURVE, *(f"> press recall-palette-{slot}" for slot in SLOTS))
    palettes = [scene.colour.palette for scene in scenes]
    assert len(set(palettes)) == 9
    assert palettes[-1] == last.colour.palette
    assert [scene.colour.palette for scene in painted] == palettes
    assert {scene.fractal.kind for scene in scenes} == {"sunflower"}
    assert {scene.title for scene in painted} == {"Curve"}


@at_any_pace
def test_actions_save_copy_and_paste_and_a_dropped_file_opens(play):
    steps = ["press copy; press save-picture", f"> drop {SYSTEMS}", "press paste"]
    dropped, pasted = play(STILL, *steps, "press save-scene")
    (picture,) = in_order(play.output, "*.png")
    assert dropped.fractal.angle == 60
    assert pasted == visualiser.load(picture) == visualiser.load(STILL)


@at_any_pace
def test_a_script_resizes_the_screen(play):
    play(STILL, "resize 120x50", "screenshot screen.png")
    assert pixels_of(play.output / "screen.png").shape[:2] == (50, 120)


@at_any_pace
def test_two_actions_and_an_event_quit(play):
    for event in ("press escape", "press quit", "quit"):
        assert len(play(STILL, "> ", event, 2, "> ")) == 1, event
