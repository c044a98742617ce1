import random
import socket
import time
from contextlib import contextmanager
from threading import Event

import pytest
from pythonosc.osc_bundle_builder import IMMEDIATELY, OscBundleBuilder
from pythonosc.osc_message_builder import build_msg

import visualiser
from tests.live.input.test_osc_packets import damaged
from tests.live.layered import FIELD, LABEL, TREE, layered, logo_in
from tests.live.playing import playing
from tests.making import scene_of
from visualiser.live.exhibition import Exhibition
from visualiser.live.input.events import Setting
from visualiser.live.services import osc as service
from visualiser.live.services.osc import Remote


class Sender:
    def __init__(self, player, sending):
        self._player = player
        self._socket = sending
        self._remote = player.service(Remote)

    def raw(self, packet):
        self._socket.sendto(packet, ("127.0.0.1", self._remote.listener.port))

    def bundle(self, *messages, due=IMMEDIATELY):
        builder = OscBundleBuilder(due)
        for address, *arguments in messages:
            builder.add_content(build_msg(address, arguments))
        self.raw(builder.build().dgram)

    def send(self, address, *arguments):
        self.raw(build_msg(address, list(arguments)).dgram)

    def finish(self):
        """Messages are taken in order, so all are done once one more is."""
        opened = self._player.state.opened
        self.send("/action/help")
        return self._player.until(lambda: "help" in opened ^ self._player.state.opened)


@contextmanager
def controlled(scene, **options):
    with (
        playing(scene, (32, 24), osc="0", speed=0, **options) as player,
        socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as sending,
    ):
        yield player, Sender(player, sending)


def test_osc_sets_parameters_calls_actions_and_opens_scenes_on_loopback_alone():
    with controlled(scene_of("escape", julia=[0, 0])) as (player, osc):
        assert player.service(Remote).listener.host == "127.0.0.1"
        osc.send("/set/fractal/relief", 0.1)
        osc.send("/set", "fractal.julia.2", 0.25)
        osc.send("/set/fractal/julia/1", -0.5)
        osc.send("/set/fractal/stripes", 7.2)
        osc.send("/action/pause", 1.0)
        state = osc.finish()
        assert state.scene == scene_of("escape", julia=[-0.5, 0.25], relief=0.1, stripes=7)
        assert state.paused
        osc.bundle(("/scene/sunflower",), ("/set/fractal/seeds", 12))
        assert osc.finish().scene.fractal.seeds == 12


def test_osc_drops_rubbish_and_can_neither_quit_nor_save(tmp_path):
    scene = scene_of("escape")
    with controlled(scene, output_dir=tmp_path) as (_, osc):
        for rubbish in (b"", b"/", b"#bundle\0" + b"\xff" * 40, b"/set\0\0\0\0,f\0\0", bytes(5000)):
            osc.raw(rubbish)
        for name in (
            "quit",
            "escape",
            "save-picture",
            "save-scene",
            "paste",
            "store-1",
            "nonsense",
        ):
            osc.send(f"/action/{name}")
        osc.send("/set/fractal/outline", float("nan"))
        state = osc.finish()
    assert state.scene == scene and not state.quitting and not state.slots.scenes
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("address", ["/set/colour/palette", "/set/color/palette", "/scene"])
def test_osc_cannot_name_a_file(tmp_path, monkeypatch, tree, address):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.map").write_text("255 0 0\n0 0 255\n")
    scene = scene_of("escape")
    assert visualiser.load(scene, set={"colour.palette": "mine.map"}) != scene
    with controlled(scene) as (_, osc):
        for name in ("mine.map", str(tmp_path / "mine.map"), tree.name):
            osc.send(address, name)
            assert osc.finish().scene == scene


LINE = ("/set/fractal/origin", "line")
UPWARD = ("/set/fractal/drift", 0.0, 0.3)


@pytest.mark.parametrize(
    ("messages", "result"),
    [((LINE, UPWARD), {"origin": "line"}), ((UPWARD, LINE), {"drift": [0, 0.3]})],
)
def test_of_two_values_that_clash_the_first_is_taken_and_the_session_resumes(messages, result):
    with controlled(scene_of("dla", particles=50)) as (_, osc):
        osc.bundle(*messages)
        fractal = osc.finish().scene.fractal
    assert fractal == scene_of("dla", particles=50, **result).fractal
    with playing(None, resume=True) as player:
        assert player.state.scene.fractal == fractal


def test_values_that_are_valid_only_together_are_all_taken():
    with controlled(scene_of("dla", particles=50, drift=[0, 0.3])) as (_, osc):
        osc.bundle(LINE, ("/set/fractal/drift", 0.0, -0.1))
        fractal = osc.finish().scene.fractal
    assert (fractal.origin, fractal.drift) == ("line", (0, -0.1))


def test_a_value_is_checked_again_if_the_user_changes_the_scene_meanwhile():
    with controlled(scene_of("dla", particles=50)) as (player, osc):
        remote = player.service(Remote)
        osc.send(*LINE)
        player.until(lambda: remote.busy or player.state.scene.fractal.origin == "line")
        if remote.busy:
            player.at_once(Setting({"fractal.drift": (0.0, 0.3)}))
        fractal = osc.finish().scene.fractal
    assert (fractal.origin, fractal.drift) != ("line", (0, 0.3))


def test_the_listener_outlives_damaged_packets_and_logs_few_of_them(caplog):
    chance = random.Random(7)
    with controlled(scene_of("sunflower", seeds=9)) as (player, osc):
        osc.raw(b"#bundle\0" + bytes(8) + b"\xff\xff\xff\xfc")
        for _ in range(8):
            for _ in range(60):
                osc.raw(damaged(chance))
            osc.finish()
        seconds = player.state.now
    assert {record.name for record in caplog.records} == {"visualiser.show"}
    assert 1 <= len(caplog.records) <= 3 + seconds / 2


def test_a_large_bundle_is_taken_whole():
    names = {f"p{number}": 0 for number in range(30)}
    scene = scene_of("lsystem", axiom="F", rules=["F -> FF"], generations=1, parameters=names)
    with controlled(scene) as (_, osc):
        sets = [(f"/set/fractal/parameters/p{n % 30}", n) for n in range(300)]
        osc.bundle(*sets, *[("/action/pause",)] * 31)
        state = osc.finish()
    assert list(state.scene.fractal.parameters.values()) == list(range(270, 300)) and state.paused


def test_a_bundle_waits_for_its_time_and_holds_nothing_else_up(caplog):
    with controlled(scene_of("sunflower", seeds=9), fps=4) as (player, osc):
        for seconds, seeds in ((40, 11), (20, 12), (4000, 13), (-5, 10)):
            osc.bundle(("/set/fractal/seeds", seeds), due=time.time() + seconds)
        start = osc.finish()
        assert start.scene.fractal.seeds == 10 and "over an hour ahead" in caplog.text
        for seeds, seconds in ((12, 20), (11, 40)):
            state = player.until(lambda seeds=seeds: player.state.scene.fractal.seeds == seeds)
            assert seconds - 1 < state.now and state.now - start.now < seconds + 5


def test_osc_records_a_take_except_in_a_kiosk(tmp_path, caplog):
    for kiosk in (True, False):
        with controlled(scene_of("sunflower"), output_dir=tmp_path, kiosk=kiosk) as (player, osc):
            for value in (1, 0, 1, 0):
                osc.send("/action/take", value)
                osc.finish()
                player.wait(0.2)
        assert len(list(tmp_path.glob("take*.toml"))) == (not kiosk)
    assert "not allowed in a kiosk" in caplog.text


@pytest.fixture
def show(tmp_path, tree):
    (tmp_path / "more").mkdir()
    (tmp_path / "more" / "Wild Meadow.toml").write_text(tree.read_text())
    (tmp_path / "show.toml").write_text('scenes = ["julia", "tree.toml", "more/Wild Meadow.toml"]')
    return tmp_path / "show.toml"


def test_a_scenes_button_acts_once_and_needs_neither_suffix_nor_folder(show):
    with controlled(show, session=Exhibition) as (_, osc):
        for count, (address, name) in enumerate(
            [
                ("/scene/tree", "tree.toml"),
                ("/scene/wild-meadow", "more/Wild Meadow.toml"),
                ("/scene/Julia", "julia"),
                ("/scene/more/wild_meadow.toml", "more/Wild Meadow.toml"),
            ],
            1,
        ):
            osc.send(address, 1.0)
            osc.send(address, 0.0)
            state = osc.finish()
            assert (state.entry.name, state.showing) == (name, count)
            osc.finish()  # which closes the help again


def test_a_change_of_scene_is_logged_while_the_show_is_held(show, home):
    with controlled(show, session=Exhibition) as (_, osc):
        osc.bundle(("/set/colour/glow", 1), ("/scene/tree",), ("/set/view/radius", 3))
        assert osc.finish().scene.view.radius == 3
    assert "Showing tree.toml" in (home / "show.log").read_text()


def test_a_value_that_was_meant_for_the_last_scene_does_not_reach_the_next(monkeypatch):
    checking, turned = Event(), Event()
    checked = service._checked

    def slowly(*arguments):
        checking.set()
        turned.wait(30)
        return checked(*arguments)

    monkeypatch.setattr(service, "_checked", slowly)
    with controlled(scene_of("sunflower")) as (player, osc):
        osc.send("/set/colour/glow", 3.5)
        player.until(checking.is_set)
        player.send("pagedown")
        turned.set()
        assert osc.finish().scene == player.state.original


def test_osc_sets_the_keys_of_any_layer_but_names_no_file(tmp_path):
    logo = {"name": "logo", "image": str(logo_in(tmp_path))}
    scene = layered(TREE, FIELD, LABEL, logo, {"name": "inner", "layers": [LABEL]})
    with controlled(scene) as (player, osc):
        radius = player.state.with_chosen("sky").camera.radius
        for key in ("sky.scene", "logo.image", "label.font", "new.image", "sky.colour.palette"):
            osc.send("/set", f"layers.{key}", str(logo_in(tmp_path, "blue")))
        assert osc.finish().scene == scene
        osc.send("/set/layers/sky/view/center/2", 0.5)
        osc.send("/set/layers/sky/box/1", 0.25)
        osc.send("/set/layers/label/text", "Oak")
        osc.send("/set/layers/logo/visible", 0)
        osc.send("/set/layers/inner/layers/label/opacity", 0.5)
        osc.send("/set", "layers.tree.fractal.generations", 3)
        layers = osc.finish().scene.layers
    assert layers["sky"].box == (0.25, 0, 1, 1)
    assert (layers["sky"].view.center[1], layers["sky"].view.radius) == (0.5, radius)
    assert (layers["label"].text, layers["logo"].visible) == ("Oak", False)
    assert layers["inner"].layers["label"].opacity == 0.5
    assert layers["tree"].fractal.generations == 3
