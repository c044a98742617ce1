import socket
from contextlib import contextmanager

import pytest
from pythonosc.osc_bundle_builder import IMMEDIATELY, OscBundleBuilder
from pythonosc.osc_message_builder import build_msg

import visualiser
from tests.live.playing import playing
from tests.making import scene_of
from visualiser.live.input.events import Setting
from visualiser.live.services.osc import Remote


class Sender:
    def __init__(self, player, sending):
        self._player = player
        self._socket = sending
        self._remote = player.service(Remote)

    def raw(self, packet):
        self._socket.sendto(packet, ("127.0.0.1", self._remote.listener.port))

    def bundle(self, *messages):
        builder = OscBundleBuilder(IMMEDIATELY)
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
        for name in ("quit", "escape", "save-picture", "save-scene", "take", "store-1", "nonsense"):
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
