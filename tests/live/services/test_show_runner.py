from datetime import datetime

import numpy as np
import pytest

from tests.live.playing import link_to, playing, showing
from tests.live.stalling import Stall, broken
from visualiser.core import clock
from visualiser.fractals.dla.cluster import Cluster
from visualiser.fractals.tree import Tree
from visualiser.live.input.events import Command, Setting
from visualiser.live.services.saver import Saver
from visualiser.live.services.show_runner import ShowRunner

LIGHT = ["sunflower", "julia", "tree", "newton", "kronecker"]


@pytest.fixture
def show(tmp_path):
    (tmp_path / "show.toml").write_text(f"reseed = true\nidle = 20\nscenes = {LIGHT}")
    return tmp_path / "show.toml"


def names_shown(player, count):
    names = [player.state.entry.name]
    while len(names) < count:
        last = player.state.showing
        names.append(player.until(lambda last=last: player.state.showing != last).entry.name)
    return names


def test_a_cross_fade_passes_evenly_from_one_scene_to_the_next(tmp_path):
    """The scenes show nothing but their backgrounds."""
    (tmp_path / "show.toml").write_text(
        "time = 4\ntransition = 2\ncaptions = false\nset.growth = 0\nset.colour.vignette = 0\n"
        'scenes = [{scene = "sunflower", set.colour.background = "red"},'
        ' {scene = "sunflower", set.colour.background = "blue"}]'
    )
    with showing(tmp_path / "show.toml", fps=10) as player:
        player.until(lambda: player.state.showing == 1)
        colours = np.array([player.pixels().mean(axis=(0, 1)) for _ in player.frames(2.3)]) / 255
    red, _, blue = colours.T
    assert red[0] > 0.97 and red[-1] < 0.01
    assert (np.diff(red) <= 0.001).all() and np.abs(np.diff(blue)).max() < 0.15
    assert red**2 + blue**2 == pytest.approx(1, abs=0.02)


def test_a_scene_that_fails_is_logged_and_skipped(show, home, monkeypatch):
    monkeypatch.setattr(Tree, "figure", broken)
    with showing(show, speed=200) as player:
        names = names_shown(player, 7)
        assert player.take_failures()
    assert names == [name for name in LIGHT * 2 if name != "tree"][:7]
    assert "tree is skipped: ZeroDivisionError" in (home / "show.log").read_text()


def test_a_show_ends_only_if_every_scene_fails(tmp_path, monkeypatch):
    monkeypatch.setattr(Tree, "figure", broken)
    with pytest.raises(ZeroDivisionError), showing("tree"):
        pass


def test_the_window_takes_up_the_cluster_that_the_rehearsal_has_grown(tmp_path, monkeypatch):
    (tmp_path / "show.toml").write_text(
        'time = 6\nscenes = ["sunflower", {scene = "dla", set.fractal.particles = 321}]\n'
        "set.seed = 4321"
    )
    made = []
    begin = Cluster.__init__
    monkeypatch.setattr(Cluster, "__init__", lambda *given: made.append(begin(*given)))
    with showing(tmp_path / "show.toml", fps=20) as player:
        player.until(lambda: made)
        assert player.state.showing == 0
        player.until(lambda: player.state.showing == 1 and player.state.camera)
    assert len(made) == 1


def test_a_visitor_ends_the_rehearsal(tmp_path, monkeypatch):
    (tmp_path / "show.toml").write_text('time = 4\nscenes = ["sunflower", "tree"]')
    stall = Stall()
    monkeypatch.setattr(Tree, "figure", stall)
    with showing(tmp_path / "show.toml") as player:
        player.until(stall.began.is_set)
        player.send("left")
        assert stall.ended.wait(30)


def test_an_edit_is_taken_up_and_a_broken_one_keeps_the_old_show(show, home):
    with showing(show, speed=100) as player:
        show.write_text('scenes = ["fern", "frn"]')
        player.until(lambda: "old show goes on" in (home / "show.log").read_text())
        assert set(names_shown(player, 3)) <= set(LIGHT)
        show.write_text('scenes = ["koch"]')
        player.until(lambda: player.state.entry.name == "koch")


def test_a_visitor_takes_over_with_a_hint_and_the_show_returns(show):
    with showing(show, speed=10) as player:
        assert "Arrows move" in player.send("left").notice.text
        left = player.send("tab", "space")
        assert left.paused
        state = player.until(lambda: player.state.showing == 1)
    assert state.now - left.now == pytest.approx(2, abs=0.15)
    assert state.panel is None and not state.paused and state.pointer_hidden


@pytest.fixture
def heavy_trees(monkeypatch):
    figure = Tree.figure
    stall = Stall()
    monkeypatch.setattr(
        Tree, "figure", lambda tree, *rest: (stall if tree.generations > 3 else figure)(tree, *rest)
    )


@pytest.mark.slow
@pytest.mark.parametrize(("seconds", "heavy", "latest"), [(2, 1, 16), (2, 4, 16), (25, 1, 0.5)])
def test_a_scene_moves_on_while_heavy_ones_are_found_out_and_the_next_comes_in_time(
    tmp_path, home, heavy_trees, seconds, heavy, latest
):
    light = '{scene = "tree", title = "Light", set.fractal.generations = 3}'
    trees = ", ".join(['"tree"'] * heavy)
    (tmp_path / "show.toml").write_text(f'time = {seconds}\nscenes = ["julia", {trees}, {light}]')
    with showing(tmp_path / "show.toml", (32, 18), fps=10) as player:
        player.clock.patience = 0.005
        states = [player.state]
        player.until(lambda: states.append(player.state) or player.state.showing)
        *first, second = states
        assert second.scene.title == "Light"
        assert second.now - first[0].now - seconds < latest
        speeds = [state.speed for state in first if state.now < second.now - 1.7]
        assert set(speeds) == {1}
        assert len(player.take_failures()) == heavy
        if heavy == 1:  # and it is not tried again
            player.until(lambda: player.state.showing == 3)
            assert player.state.scene.title == "Light"
    assert "tree is skipped: it gave no picture in" in (home / "show.log").read_text()


@pytest.mark.slow
def test_a_first_scene_that_gives_no_picture_is_skipped_from_then_on(tmp_path, heavy_trees):
    (tmp_path / "show.toml").write_text('time = 2\nscenes = ["tree", "julia", "newton"]')
    with showing(tmp_path / "show.toml", (32, 18), fps=5, ready=False) as player:
        player.clock.patience = 0.005
        assert player.until(lambda: player.state.showing).now < 16
        assert names_shown(player, 4) == ["julia", "newton", "julia", "newton"]
        assert len(player.take_failures()) == 1


def test_a_show_of_cuts_goes_from_scene_to_scene(tmp_path):
    (tmp_path / "show.toml").write_text('time = 1\ntransition = 0\nscenes = ["julia", "newton"]')
    with showing(tmp_path / "show.toml", (32, 18), fps=10) as player:
        assert names_shown(player, 3) == ["julia", "newton", "julia"]


@pytest.mark.parametrize(
    "failing", [(ShowRunner, "_played"), (ShowRunner, "skip"), (Saver, "update")]
)
def test_a_service_that_keeps_failing_is_a_stall_until_it_recovers(tmp_path, monkeypatch, failing):
    (tmp_path / "show.toml").write_text('time = 2\nscenes = ["julia", "newton"]')
    beats = []
    with showing(tmp_path / "show.toml", (32, 18), fps=5, link=link_to(beats)) as player:
        with monkeypatch.context() as patch:
            patch.setattr(*failing, broken)
            player.until(lambda: player.failures)
            assert not player.wait(1.5).quitting and beats[-1]["stalled_by"] is None
            player.wait(3)
            assert beats[-1]["stalled_by"] == failing[0].__name__
            assert "on purpose" in beats[-1]["last_error"]
        player.wait(3.5)
        assert beats[-1]["stalled_by"] is None
        player.until(lambda: beats[-1]["last_error"] is None)
        player.take_failures()


@pytest.mark.slow
def test_outside_the_opening_hours_the_screen_is_black_and_nothing_is_drawn(tmp_path, monkeypatch):
    (tmp_path / "show.toml").write_text('hours = "10:00-18:00"\nscenes = ["julia", "newton"]')
    now = [datetime(2030, 1, 1, 17, 59)]
    monkeypatch.setattr(clock, "local_time", lambda: now[0])
    with showing(tmp_path / "show.toml") as player:
        assert player.pixels().any()
        now[0] = datetime(2030, 1, 1, 18, 0)
        player.wait(0.1)
        flips = player.screen.flips
        player.send("g", "left", "h")
        assert len(list(player.frames(60))) < 130
        assert not player.pixels().any() and player.screen.flips == flips
        now[0] = datetime(2030, 1, 2, 10, 0)
        assert player.wait(5).entry.name == "newton"
        assert player.pixels().any() and not player.state.paused


@pytest.mark.parametrize("change", [Setting({"colour.glow": 0.5}), Command("pause", True)])
def test_a_remote_change_holds_the_scene_until_it_has_been_left_alone(tmp_path, change):
    (tmp_path / "show.toml").write_text('time = 2\nidle = 6\nscenes = ["julia", "newton"]')
    with showing(tmp_path / "show.toml", (32, 18), fps=5) as player:
        player.send(change)
        assert player.wait(5).entry.name == "julia"
        assert player.wait(1.5).entry.name == "newton"


@pytest.mark.parametrize("granted", [[], ["panel"], ["slots", "timeline"]])
def test_a_kiosks_visitors_have_only_the_controls_that_the_show_grants(tmp_path, granted):
    (tmp_path / "show.toml").write_text(f'visitors = {granted}\nscenes = ["julia"]')
    with playing("koch", (32, 18)) as owner:
        owner.send("ctrl+1")
    with showing(tmp_path / "show.toml", (32, 18), kiosk=True) as player:
        assert player.send("p").scene.colour != player.state.original.colour
        assert (player.send("x").speed == 2) == ("timeline" in granted)
        assert (player.send("1").scene.fractal.kind == "lsystem") == ("slots" in granted)
        assert (player.send("tab").panel is not None) == ("panel" in granted)


def test_a_show_that_starts_outside_its_hours_says_so(tmp_path, monkeypatch, capsys):
    (tmp_path / "show.toml").write_text('hours = "10:00-18:00"\nscenes = ["julia"]')
    monkeypatch.setattr(clock, "local_time", lambda: datetime(2030, 1, 1, 20))
    with showing(tmp_path / "show.toml", ready=False) as player:
        player.wait(3)
    assert capsys.readouterr().err.count("outside the show's hours") == 1


@pytest.mark.slow
def test_a_field_that_is_too_heavy_only_at_the_screens_size_is_found_out_unseen(tmp_path):
    (tmp_path / "show.toml").write_text('time = 5\nscenes = ["sunflower", "lyapunov", "koch"]')
    with showing(tmp_path / "show.toml", (960, 540), fps=3, samples=1) as player:
        player.screen.gpu.costs["iterate.frag"] = 1e-4
        assert names_shown(player, 2) == ["sunflower", "koch"]
        assert len(player.take_failures()) == 1
