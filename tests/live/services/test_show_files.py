"""A show whose files are broken, missing or mended, while it runs and between its runs."""

import shutil

import font_source_sans_pro
import pytest

from tests.live.playing import link_to, showing
from visualiser import InputError
from visualiser.core.home import Home
from visualiser.live.services.show_files import ShowFiles

SCENE = 'title = "Mine"\nfractal = {kind = "tree", generations = 3}\ncolour.palette = "own.map"'
FILES = {
    "show.toml": 'font = "own.ttf"\ntime = 2\nscenes = ["mine.toml", "julia", "systems.l"]',
    "mine.toml": SCENE,
    "own.map": "255 0 0\n0 0 255\n",
    "systems.l": "One {\nangle 4\naxiom F\nF=F+F\n}\nTwo {\nangle 6\naxiom F\nF=F-F\n}\n",
}


@pytest.fixture
def folder(tmp_path, home):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    shutil.copy(font_source_sans_pro.font_files_ttf["SourceSansProBold"], tmp_path / "own.ttf")
    (home / "settings.toml").write_text('[keys]\npause = "f5"')
    return tmp_path


def read(source, lenient=True, **settings):
    return ShowFiles(str(source), settings, Home(), lenient).loaded


@pytest.mark.parametrize("harm", ["broken", "deleted"])
@pytest.mark.parametrize("name", [*FILES, "own.ttf"])
def test_whichever_file_is_harmed_the_show_is_as_it_last_was(folder, name, harm):
    good = read(folder / "show.toml")
    font = good.show.font.read_bytes()
    (folder / name).unlink()
    if harm == "broken":
        (folder / name).write_text("oops = {")
    for _ in range(2):
        now = read(folder / "show.toml")
        assert now.show.acts == good.show.acts and len(good.show.acts) == 4
        assert now.show.font.read_bytes() == font and now.keys == good.keys
        assert not good.errors and name in now.errors[0]


def test_broken_settings_give_way_to_the_last_good_ones_or_else_the_defaults(folder, home):
    read(folder / "show.toml")
    (home / "settings.toml").write_text("[keys]\npause = f5")
    for source, keys in ((folder / "show.toml", ("f5",)), ("julia", ("space", "pad-a"))):
        reading = read(source)
        assert reading.keys["pause"] == keys and "settings.toml" in reading.errors[0]
    with pytest.raises(InputError, match=r"settings\.toml"):
        read(folder / "show.toml", lenient=False)


def test_a_folder_keeps_a_broken_scene_but_not_one_that_was_taken_out(folder):
    names = [act.name for act in read(folder).show.acts]
    (folder / "mine.toml").write_text("oops")
    assert [act.name for act in read(folder).show.acts] == names == ["mine.toml", "One", "Two"]
    (folder / "mine.toml").unlink()
    assert [act.name for act in read(folder).show.acts] == ["One", "Two"]


def test_a_good_edit_counts_though_another_file_is_broken(folder):
    read(folder / "show.toml")
    (folder / "mine.toml").write_text("oops")
    (folder / "show.toml").write_text('scenes = ["newton", "mine.toml"]')
    assert [act.scene.title for act in read(folder / "show.toml").show.acts][1:] == ["Mine"]


def test_what_was_kept_is_not_used_for_other_settings_nor_if_it_is_damaged(folder, home):
    read(folder / "show.toml")
    with pytest.raises(InputError, match="seed"):
        read(folder / "show.toml", seed="many")
    (folder / "show.toml").write_text("oops")
    for damage in ("", "[]", '{"version": 1}'):
        next(home.rglob("*.json")).write_text(damage)
        with pytest.raises(InputError, match=r"show\.toml"):
            read(folder / "show.toml")


@pytest.mark.parametrize("start", ["fresh", "kiosk", "restart"])
def test_only_a_kiosk_or_a_restart_begins_on_broken_files_and_the_log_says_why(folder, home, start):
    read(folder / "show.toml")
    (folder / "show.toml").write_text('scenes = ["newton"]\ntitle = oops')
    link = link_to([], "it hung" * (start == "restart"))
    session = showing(folder / "show.toml", (32, 18), kiosk=start == "kiosk", link=link)
    if start == "fresh":
        with pytest.raises(InputError, match="without quotes"), session:
            pass
    else:
        with session as player:
            assert player.state.scene.title == "Mine"
        assert "without quotes" in (home / "show.log").read_text()


@pytest.mark.parametrize("listed", ["at the start", "later"])
@pytest.mark.parametrize("name", ["late.toml", "sub/late.toml"])
def test_a_scene_is_picked_up_when_its_file_comes_and_the_error_clears(folder, name, listed):
    show = folder / "show.toml"
    text = f'time = 1\nscenes = ["julia", "{name}"]'
    show.write_text(text if listed == "at the start" else 'time = 1\nscenes = ["julia"]')
    beats = []
    with showing(show, (32, 18), fps=5, link=link_to(beats)) as player:
        show.write_text(text)
        player.until(lambda: "late.toml" in (beats[-1]["last_error"] or ""))
        assert player.wait(3).entry.name == "julia" and beats[-1]["last_error"]
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text('fractal.kind = "newton"')
        player.until(lambda: player.state.entry.name == name)
        player.wait(0.4)
        assert beats[-1]["last_error"] is None


def test_a_palette_and_the_settings_are_watched_too(folder, home):
    with showing(folder / "show.toml", (32, 18), fps=5) as player:
        (home / "settings.toml").write_text('[keys]\npause = "f6"')
        player.until(lambda: player.state.keys["pause"] == ("f6",))
        (folder / "own.map").write_text("0 255 0\n0 0 0\n")
        player.until(lambda: player.state.scene.colour.palette[0] == "#00ff00")


def test_a_heartbeat_in_the_shows_folder_reloads_nothing(folder, home):
    (folder / "beat.json").write_text("")
    with showing(folder, (32, 18), fps=5) as player:
        for _ in range(3):
            (folder / ".part").write_text("{}")
            (folder / ".part").replace(folder / "beat.json")
            player.wait(1)
    assert "reloaded" not in (home / "show.log").read_text()
