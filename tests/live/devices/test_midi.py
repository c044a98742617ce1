import os
import time
from pathlib import Path

import pytest

from tests.live.devices.pulse import wait_until
from visualiser.core.errors import InputError
from visualiser.live.devices.midi import MidiInputs, midi_names


class Listener:
    def __init__(self, name):
        self.told = []
        self.messages = []
        self.inputs = MidiInputs(str(name), self.told.append)

    def until(self, condition):
        wait_until(lambda: self.messages.extend(self.inputs.take()) or condition())


@pytest.fixture
def listen():
    made = []
    yield lambda name: made.append(Listener(name)) or made[-1]
    for listener in made:
        listener.inputs.close()


def test_a_regular_file_or_a_folder_is_refused(tmp_path):
    (tmp_path / "song.mid").touch()
    for path in (tmp_path / "song.mid", tmp_path):
        with pytest.raises(InputError, match="named pipe"):
            MidiInputs(str(path), print)


@pytest.mark.slow
def test_a_pipe_is_read_from_one_writer_after_another_and_again_when_it_returns(tmp_path, listen):
    path = tmp_path / "knobs"
    os.mkfifo(path)
    listener = listen(path)
    path.write_bytes(b"\xb0\x15")
    path.write_bytes(b"\x7f")
    listener.until(lambda: listener.messages)
    assert not listener.told
    path.unlink()
    listener.until(lambda: listener.told)
    time.sleep(1.2)  # some retries
    os.mkfifo(path)
    path.write_bytes(b"\x90\x3c\x7f")
    listener.until(lambda: listener.messages[1:] and listener.told[1:])
    assert listener.messages == [("cc", 1, 21, 1), ("note", 1, 60, 1)]
    assert ["cannot be read" in sentence for sentence in listener.told] == [True, False]


@pytest.mark.slow
def test_of_a_flood_only_the_latest_messages_are_kept(tmp_path, listen):
    os.mkfifo(tmp_path / "knobs")
    inputs = listen(tmp_path / "knobs").inputs
    (tmp_path / "knobs").write_bytes(b"\xb0" + b"\x01\x00" * 9000 + b"\x02\x7f")
    time.sleep(0.7)
    takes = []
    wait_until(lambda: takes.append(inputs.take()) or ("cc", 1, 2, 1) in takes[-1])
    assert max(map(len, takes)) <= 1024


@pytest.mark.slow
@pytest.mark.skipif(Path("/dev/snd/seq").exists(), reason="there is a sequencer")
def test_with_no_midi_system_that_is_told_once_and_nothing_is_printed(listen, capfd):
    assert midi_names() == []
    listener = listen("")
    listener.until(lambda: listener.told)
    end = time.monotonic() + 2.5  # past another scan
    listener.until(lambda: time.monotonic() > end)
    assert ["no MIDI system" in sentence for sentence in listener.told] == [True]
    assert capfd.readouterr() == ("", "")
