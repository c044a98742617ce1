import pytest

from tests.live.fakes import FakeScreen
from tests.live.playing import playing, showing, still
from tests.live.stalling import broken
from tests.making import scene_of
from visualiser.fractals.escape import EscapeTime
from visualiser.fractals.tree import Tree
from visualiser.live.actions import breeding
from visualiser.live.exhibition import Exhibition
from visualiser.live.input.events import Setting
from visualiser.live.interface.overlay import Overlay
from visualiser.live.interface.widgets import Widgets
from visualiser.live.session import Session
from visualiser.rendering.layers.compositor import Compositor
from visualiser.rendering.marks.painter import MarkPainter
from visualiser.scene.model import Scene


def goes_on(player):
    """The failure has been reported, and the window still follows its keys."""
    player.until(lambda: player.failures)
    assert {type(error) for error in player.failures} == {ZeroDivisionError}
    notice = player.state.notice
    player.send(*["escape"] * bool(player.state.choices))
    before = player.pixels()
    player.send("p")
    player.until(lambda: (player.pixels() != before).any())
    player.take_failures()
    return notice


@pytest.mark.parametrize("where", [(Tree, "figure"), (MarkPainter, "paint")], ids=["task", "gl"])
def test_a_thumbnail_that_fails_leaves_a_gap_and_the_kiosk_goes_on(
    tmp_path, home, monkeypatch, where
):
    (tmp_path / "show.toml").write_text('scenes = ["julia", "tree", "newton"]')
    monkeypatch.setattr(*where, broken)
    with showing(tmp_path / "show.toml", kiosk=True) as player:
        player.send("g")
        player.await_thumbnails()
        assert "Arrows move" in goes_on(player)[0]
    assert "thumbnail of tree has failed: ZeroDivisionError" in (home / "show.log").read_text()


@pytest.mark.parametrize(
    ("key", "owner", "name", "told"),
    [
        ("m", breeding, "mutant", False),
        ("i", EscapeTime, "dimension", False),
        ("i", EscapeTime, "tally", True),
        ("o", EscapeTime, "orbit", True),
        ("j", EscapeTime, "dual", True),
        ("+", EscapeTime, "smallest_radius", True),
        ("a", EscapeTime, "smallest_radius", True),
    ],
)
def test_no_failure_beside_the_picture_ends_a_session(monkeypatch, key, owner, name, told):
    with playing(scene_of("escape"), kiosk=True) as player:
        monkeypatch.setattr(owner, name, broken)
        player.send(key)
        notice = goes_on(player)
    assert bool(notice and "ZeroDivisionError" in notice.text) == told


@pytest.mark.parametrize("key", ["j", "s"])
def test_a_picture_beside_the_window_fails_with_a_notice(tmp_path, monkeypatch, key):
    with playing(still("mandelbrot"), output_dir=tmp_path) as player:
        player.settle()
        with monkeypatch.context() as patch:
            patch.setattr(EscapeTime, "figure", broken)
            player.send(key)
            player.until(lambda: player.failures)
        assert "on purpose" in goes_on(player)[0]


def test_a_picture_that_fails_stays_under_its_error_until_the_scene_is_changed(monkeypatch):
    with playing("tree") as player:
        with monkeypatch.context() as patch:
            patch.setattr(Tree, "figure", broken)
            player.until(player.take_failures)
            assert "on purpose" in player.wait(1).fault and not player.failures
        assert player.send("p").fault == ""


def test_a_first_picture_that_fails_ends_the_session_with_its_error(monkeypatch):
    monkeypatch.setattr(Tree, "figure", broken)
    with pytest.raises(ZeroDivisionError), playing("tree"):
        pass


def test_the_tour_skips_a_scene_that_fails(monkeypatch):
    monkeypatch.setattr(EscapeTime, "figure", broken)
    with playing(None) as player:
        assert player.take_failures() and player.state.entry.name == "fern"


@pytest.mark.parametrize(
    ("owner", "name"),
    [
        (Tree, "drawn_from"),
        (Tree, "palette_for"),
        (Tree, "bounds"),
        (Scene, "camera"),
        (Compositor, "lay"),
        (Overlay, "update"),
        (Widgets, "update"),
        (FakeScreen, "arrange"),
    ],
)
@pytest.mark.parametrize("session", [Session, Exhibition])
def test_no_failure_in_any_step_of_a_frame_ends_a_kiosk(
    tmp_path, monkeypatch, session, owner, name
):
    (tmp_path / "plain.toml").write_text('[fractal]\nkind = "tree"\ngenerations = 3')
    (tmp_path / "show.toml").write_text('visitors = "panel"\nscenes = ["plain.toml", "julia"]')
    source = tmp_path / ("show.toml" if session is Exhibition else "plain.toml")
    with playing(source, (48, 32), session, kiosk=True) as player:
        with monkeypatch.context() as patch:
            patch.setattr(owner, name, broken)
            player.at_once(Setting({"fractal.generations": 4}))
            player.until(lambda: player.failures)
            player.loop.frame()
        assert {type(error) for error in player.take_failures()} == {ZeroDivisionError}
        player.send("pagedown")
        player.until(lambda: player.state.shown_at and player.pixels().any())
        assert not player.state.fault


def test_a_show_in_which_nothing_can_be_presented_ends(monkeypatch):
    with pytest.raises(ZeroDivisionError), showing("julia") as player:
        monkeypatch.setattr(Compositor, "lay", broken)
        player.wait(5)
        player.take_failures()
