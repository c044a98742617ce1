import os
import signal
import time
from pathlib import Path

import numpy as np
import pytest

from tests.live.devices.pulse import no_sound_server, pulse_server, wait_until
from tests.live.devices.sounds import pitch, tone
from visualiser.live.devices.microphone import RATE, Microphone, input_names
from visualiser.live.devices.microphone_process import best_match


class Listener:
    def __init__(self, name):
        self.told = []
        self.microphone = Microphone(name, self.told.append)

    def until_connected(self, connected=True):
        wait_until(lambda: self.microphone.take() is None or self.microphone.connected == connected)

    def during(self, seconds):
        self.microphone.take()
        time.sleep(seconds)
        return self.microphone.take()

    def until_it_hears(self, hertz):
        wait_until(lambda: len(sound := self.during(0.2)) and abs(pitch(sound) - hertz) < 20)


@pytest.fixture
def listen():
    made = []
    yield lambda name: made.append(Listener(name)) or made[-1]
    for listener in made:
        listener.microphone.close()


@pytest.fixture
def server():
    with pulse_server() as server:
        yield server


@pytest.fixture
def disk(tmp_path, monkeypatch):
    monkeypatch.setenv("SDL_AUDIODRIVER", "disk")
    monkeypatch.setenv("SDL_DISKAUDIOFILEIN", str(tmp_path / "in.raw"))
    return tmp_path / "in.raw"


def recording_processes():
    tasks = Path("/proc/self/task").glob("*/children")
    children = [int(child) for task in tasks for child in task.read_text().split()]
    return [
        each for each in children if b"microphone" in Path(f"/proc/{each}/cmdline").read_bytes()
    ]


@pytest.mark.parametrize(
    ("wanted", "found"),
    [("Mic", "Mic"), ("MIC", "Mic"), ("mic", "mic"), ("usb", "USB Mic"), ("line", None)],
)
def test_a_name_is_matched_exactly_and_then_as_a_part_with_monitors_last(wanted, found):
    assert best_match(wanted, ["Monitor of USB", "USB Mic", "Mic", "mic"]) == found


@pytest.mark.slow
def test_the_disk_drivers_file_arrives_whole_as_finite_mono_floats(disk, listen):
    samples = tone(0.3).astype(np.float32)
    np.concatenate([np.float32([np.nan, np.inf, 7]), samples]).tofile(disk)
    listener = listen("")
    takes = []
    wait_until(lambda: takes.append(listener.microphone.take()) or sum(map(len, takes)) > RATE / 2)
    assert {take.dtype.name for take in takes} == {"float32"}
    assert np.array_equal(np.concatenate(takes)[: len(samples) + 3], [0, 0, 1, *samples])
    assert not listener.told


@pytest.mark.slow
def test_no_more_than_two_seconds_wait_to_be_taken(disk, listen, monkeypatch):
    monkeypatch.setenv("SDL_DISKAUDIODELAY", "1")  # five times as fast
    disk.touch()
    listener = listen("")
    listener.until_connected()
    assert 0 < len(listener.during(1)) <= 2 * RATE


@pytest.mark.slow
def test_a_driver_that_crashes_is_started_again_and_none_is_left_after_closing(disk, listen):
    disk.touch()
    listener = listen("")
    listener.until_connected()
    os.kill(*recording_processes(), signal.SIGKILL)
    wait_until(lambda: listener.microphone.take() is None or listener.told[1:])
    assert "crashed" in listener.told[0]
    assert listener.microphone.connected
    listener.microphone.close()
    wait_until(lambda: not recording_processes())


@pytest.mark.slow
def test_a_named_input_is_awaited_and_no_other_takes_its_place(server, listen):
    server.play(tone(60, 1000))
    listener = listen("STAGE")
    wait_until(lambda: listener.microphone.take() is None or listener.told)
    assert "'Monitor of hall'" in listener.told[0]
    stage = server.add_sink("stage")
    assert input_names() == ["Monitor of hall", "Monitor of stage"]
    server.play(tone(60, 400), "stage")
    listener.until_it_hears(400)
    listener.until_connected()
    server.remove(stage)
    listener.until_connected(False)
    assert not len(listener.during(1.2))
    server.add_sink("stage")
    listener.until_connected()
    assert ["not available" in each for each in listener.told] == [True, False, True, False]


@pytest.mark.slow
def test_the_default_input_returns_with_its_server(server, listen):
    listener = listen("")
    listener.until_connected()
    server.stop()
    listener.until_connected(False)
    assert not len(listener.during(1.2))
    server.start()
    server.play(tone(60, 400))
    listener.until_it_hears(400)
    listener.until_connected()
    assert listener.told == [
        "The default sound input is not available; there are none.",
        "Listening to the default sound input.",
    ]


@pytest.mark.slow
def test_an_input_that_stalls_counts_as_gone(server, listen):
    listener = listen("hall")
    listener.until_connected()
    server.pactl("suspend-sink", "hall", "1")
    listener.until_connected(False)
    assert "not available" in listener.told[0]
    server.pactl("suspend-sink", "hall", "0")
    listener.until_connected()


@pytest.mark.slow
def test_the_systems_sound_is_that_of_whichever_output_is_the_default(server, listen):
    server.add_sink("stage")
    server.pactl("set-default-source", "stage.monitor")
    server.play(tone(60, 1000))
    listener = listen("system")
    listener.until_it_hears(1000)
    server.pactl("set-default-sink", "stage")
    server.play(tone(60, 400), "stage")
    listener.until_it_hears(400)


@pytest.mark.slow
def test_where_the_systems_sound_cannot_be_had_that_is_told_and_nothing_printed(listen, capfd):
    with no_sound_server():
        assert input_names() == []
        listener = listen("system")
        wait_until(lambda: len(listener.microphone.take()) or listener.told)
        listener.microphone.close()
    assert "own sound takes a running PulseAudio" in listener.told[0]
    assert capfd.readouterr() == ("", "")
