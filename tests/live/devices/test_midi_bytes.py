import pytest
from hypothesis import given
from hypothesis import strategies as st

from visualiser.live.devices.midi_bytes import MidiParser


@pytest.mark.parametrize(
    ("data", "messages"),
    [
        ("b0 15 7f", [("cc", 1, 21, 1)]),
        ("9f 3c 7f 3c 00", [("note", 16, 60, 1), ("note", 16, 60, 0)]),
        ("80 3c 40", [("note", 1, 60, 0)]),
        ("e1 00 00 00 40 7f 7f", [("bend", 2, 0, 0), ("bend", 2, 0, 0.5), ("bend", 2, 0, 1)]),
        ("d0 7f 00 a0 3c 7f", [("pressure", 1, 0, value) for value in (1, 0, 1)]),
        ("b0 f8 15 fe 7f", [("cc", 1, 21, 1)]),
        ("b0 01 00 f0 15 7f f7 15 7f", [("cc", 1, 1, 0)]),
        ("f0 01 02 b0 15 7f", [("cc", 1, 21, 1)]),
        ("15 7f c0 05 06 f2 01 02 b0 15", []),
    ],
)
def test_bytes_mean_what_the_standard_says(data, messages):
    assert MidiParser().feed(bytes.fromhex(data)) == messages


@given(st.lists(st.binary(max_size=12)), st.integers(0xF8, 0xFF))
def test_neither_pieces_nor_real_time_bytes_change_the_messages(pieces, real_time):
    parser = MidiParser()
    messages = [each for piece in pieces for each in parser.feed(piece + bytes([real_time]))]
    assert messages == MidiParser().feed(b"".join(pieces))
    assert all(1 <= m.channel <= 16 and 0 <= m.number < 128 and 0 <= m.value <= 1 for m in messages)


@given(st.binary())
def test_a_whole_message_is_understood_after_any_garbage(garbage):
    assert MidiParser().feed(garbage + b"\xb2\x07\x7f")[-1] == ("cc", 3, 7, 1)
