"""The OSC addresses of version 0.1.0 keep their effects."""

import socket
import struct
from contextlib import contextmanager

import visualiser
from tests.released.using import in_order, latest, over_and_over, running, script_in, wait_for

SCENE = """
title = "Mine"
duration = 1000
bookmark = 500
view = { center = [0, 0], radius = 2 }
colour.palette = "ember"

[fractal]
kind = "escape"
formula = "z^2 + a c"
parameters = { a = 1 }
julia = [0.25, 0.5]
max_iterations = 20
"""


def padded(text):
    return text.encode() + bytes(4 - len(text.encode()) % 4)


def packet(address, *arguments):
    tags = "".join({int: "i", float: "f", str: "s"}[type(each)] for each in arguments)
    values = [
        padded(each) if tag == "s" else struct.pack(f">{tag}", each)
        for tag, each in zip(tags, arguments, strict=True)
    ]
    return b"".join([padded(address), padded(f",{tags}"), *values])


def julia_of(scene):
    return tuple(map(float, scene.fractal.julia))


class Remote:
    """A headless process, which is judged by the scenes that its script saves."""

    def __init__(self, process, port, saved):
        self.process = process
        self.port = port
        self.saved = saved

    def send(self, address, *arguments):
        with socket.socket(type=socket.SOCK_DGRAM) as sender:
            sender.sendto(packet(address, *arguments), ("127.0.0.1", self.port))

    def until(self, holds, *messages):
        """The messages are sent again and again, as a fader's would be."""

        def scene_that_does():
            for message in messages:
                self.send(*message)
            scene = latest(self.saved)
            return scene if scene is not None and holds(scene) else None

        return wait_for(scene_that_does, self.process)


@contextmanager
def remote(verb, source, host, folder):
    with socket.socket(type=socket.SOCK_DGRAM) as trial:
        trial.bind(("127.0.0.1", 0))
        port = trial.getsockname()[1]
    script = script_in(folder, over_and_over("press ctrl+s"))
    flags = f"--headless --size 48x32 --osc {host}{port}"
    saved = folder / "saved"
    with running(verb, source, flags, "--script", script, "--output-dir", saved) as process:
        wait_for(lambda: in_order(saved), process)
        yield Remote(process, port, saved)


def test_osc_sets_parameters_and_presses_and_holds_actions(opengl, tmp_path):
    path = tmp_path / "mine.toml"
    path.write_text(SCENE)
    with remote("run", path, "", tmp_path) as osc:
        osc.until(lambda s: s.fractal.relief == 0.1, ("/set/fractal/relief", 0.1))
        osc.until(lambda s: s.fractal.relief == 0.2, ("/set", "fractal.relief", 0.2))
        osc.until(lambda s: s.fractal.relief == 0.3, ("/set/fractal.relief", 0.3))
        osc.until(lambda s: s.fractal.max_iterations == 31, ("/set/fractal/max_iterations", 30.8))
        osc.until(lambda s: s.fractal.parameters["a"] == 2, ("/set/fractal/parameters/a", 2))
        osc.until(lambda s: julia_of(s) == (-1, 0.1), ("/set/fractal/julia", -1, 0.1))
        osc.until(lambda s: julia_of(s) == (0.3, 0.1), ("/set/fractal/julia/1", 0.3))
        osc.until(lambda s: julia_of(s) == (0.3, 0.4), ("/set/fractal/julia/2", 0.4))
        osc.until(lambda s: s.colour.palette == "frost", ("/set/colour/palette", "frost"))
        osc.until(lambda s: s.colour.shift == 0.5, ("/set/color/shift", 0.5))
        osc.until(lambda s: s.view.radius == 3, ("/set/view/radius", 3.0))
        osc.until(lambda s: s.view.mirror, ("/set/view/mirror", 1))

        osc.send("/action/quit")  # it may not, so all that follows still happens
        osc.send("/action/loop")
        osc.until(lambda s: s.loop)
        osc.send("/action", "palette")
        osc.until(lambda s: s.colour.palette != "frost")
        osc.send("/action/cycle", 1)  # a button, which acts once
        osc.send("/action/cycle", 0)
        osc.send("/action/start")
        assert osc.until(lambda s: s.still_time == 0).colour.cycle

        osc.send("/action/turn-right", 1)
        osc.until(lambda s: abs(s.view.rotation) > 15)
        osc.send("/action/turn-right", 0)

        def at_rest():
            views = [visualiser.load(each).view for each in in_order(osc.saved)[-2:]]
            return views[0] == views[1]

        wait_for(at_rest, osc.process)


def test_osc_turns_to_the_scenes_of_a_show(opengl, tmp_path):
    (tmp_path / "mine.toml").write_text(SCENE)
    path = tmp_path / "show.toml"
    path.write_text(
        """
        time = 100000
        idle = 80000
        scenes = [
            { scene = "mine.toml" },
            { scene = "koch", title = "Second" },
            { scene = "gosper", title = "Third" },
        ]
        """
    )
    with remote("show", path, "127.0.0.1:", tmp_path) as osc:
        osc.send("/scene/gosper")
        osc.until(lambda s: s.title == "Third")
        osc.send("/scene", "mine.toml")
        osc.until(lambda s: s.title == "Mine")
        osc.send("/action/next")
        osc.until(lambda s: s.title == "Second")
