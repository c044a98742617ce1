import time
from contextlib import closing

import numpy as np
import pytest

from tests.live.devices.pulse import pulse_server, wait_until
from tests.live.devices.sounds import pitch, place_of, ramp, tone, write
from visualiser.live.devices.speaker import Speaker

pytestmark = pytest.mark.slow


def follow_until(speaker, path, position, speed, condition):
    """`condition` is given the picture's position and the seconds that have passed."""
    start = time.perf_counter()

    def frame():
        passed = time.perf_counter() - start
        speaker.follow(path, position + speed * passed, speed)
        return condition(position + speed * passed, passed)

    wait_until(frame)


@pytest.fixture
def told():
    return []


@pytest.fixture
def speaker(told):
    with closing(Speaker(told.append)) as speaker:
        yield speaker


def test_the_device_is_opened_only_to_play_and_then_follows_files_and_speeds(
    tmp_path, monkeypatch, speaker, told
):
    out = tmp_path / "out.raw"
    monkeypatch.setenv("SDL_AUDIODRIVER", "disk")
    monkeypatch.setenv("SDL_DISKAUDIOFILE", str(out))
    low = write(tmp_path / "low.wav", tone(70, 300, 8000), rate=8000)
    high = write(tmp_path / "high.wav", tone(70, 500, 8000), rate=8000)

    def last():
        return np.fromfile(out, np.float32)[::2][-4800:] if out.exists() else np.zeros(0)

    follow_until(speaker, tmp_path / "absent.wav", 0, 1, lambda *_: told)
    follow_until(speaker, low, 0, 0, lambda _, passed: passed > 0.3)
    assert not out.exists()
    follow_until(speaker, low, 0, 1, lambda *_: last().any() and pitch(last()) == 300)
    follow_until(speaker, high, 3, 2, lambda *_: pitch(last()) == 1000)
    follow_until(speaker, None, 3, 1, lambda *_: not last().any())
    assert told == [f"{tmp_path}/absent.wav: cannot be played: No such file or directory."]


def test_a_server_plays_the_pictures_place_through_a_seek_and_a_pause(tmp_path, speaker, told):
    path = write(tmp_path / "ramp.wav", ramp(60), layout="stereo")
    with pulse_server() as server:
        recorded = server.record()

        def is_in_step(position, _):
            last = recorded()[-1:]
            return len(last) and abs(place_of(last[0]) - position) < 0.05

        follow_until(speaker, path, 20, 1, is_in_step)
        follow_until(speaker, path, 3, 1, is_in_step)
        follow_until(speaker, path, 3, 0, lambda *_: not recorded()[-4800:].any())
        assert not told


def test_a_missing_output_is_told_once_and_taken_up_whenever_it_returns(
    tmp_path, speaker, told, capfd
):
    path = write(tmp_path / "a.wav", tone(40, rate=8000), rate=8000)
    with pulse_server(started=False) as server:
        for faults in (1, 3):
            follow_until(speaker, path, 0, 1, lambda _, t, n=faults: len(told) >= n and t > 1.2)
            server.start()
            recorded = server.record()
            follow_until(
                speaker, path, 0, 1, lambda *_, r=recorded: r().any() and len(told) % 2 == 0
            )
            server.stop()
        speaker.close()
    assert ["no sound output" in sentence for sentence in told] == [True, False, True, False]
    assert capfd.readouterr() == ("", "")
