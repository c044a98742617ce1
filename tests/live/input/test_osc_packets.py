import random
import struct
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pythonosc.osc_message_builder import build_msg

from visualiser import InputError
from visualiser.live.input.osc_packets import Message, messages_in

NOW = 1_800_000_000
SECONDS_FROM_1900 = (70 * 365 + 17) * 86_400
GLOW = build_msg("/set/colour/glow", [0.1]).dgram


def bundle(*parts, due=None):
    tag = 1 if due is None else round((due + SECONDS_FROM_1900) * 2**32) % 2**64
    sized = (struct.pack(">i", len(part)) + part for part in parts)
    return b"".join([b"#bundle\0", struct.pack(">Q", tag), *sized])


def damaged(chance):
    """A good packet with some of its words replaced, and maybe cut short."""
    message = build_msg("/nothing", [1, 2.5, "text", b"blob", [True, None]]).dgram
    packet = bytearray(chance.choice([message, bundle(message, bundle(message, message))]))
    for _ in range(chance.randint(1, 3)):
        size = struct.pack(">i", chance.choice([0, -4, -8, -1, 3, 2**31 - 1, -(2**31)]))
        place = chance.randrange(0, len(packet), 4)
        packet[place : place + 4] = chance.choice([size, chance.randbytes(4), b",zzz"])
    return bytes(packet[: chance.choice([None, None, chance.randrange(len(packet))])])


def test_a_damaged_packet_is_read_or_refused_and_the_library_logs_nothing(caplog):
    chance = random.Random(1)
    refused = 0
    for _ in range(5000):
        try:
            messages_in(damaged(chance), NOW)
        except InputError:
            refused += 1
    assert 1000 < refused < 5000 and not caplog.records


@given(st.sampled_from([b"", b"/a\0\0,", b"#bundle\0" + bytes(8)]), st.binary(max_size=40))
def test_any_bytes_are_read_or_refused(start, rest):
    with suppress(InputError):
        assert all(isinstance(each, Message) for each in messages_in(start + rest, NOW))


@pytest.mark.parametrize("now", [NOW, 2**32 - SECONDS_FROM_1900 - 1], ids=["now", "in 2036"])
def test_a_message_is_due_at_the_latest_time_of_the_bundles_round_it(now):
    packet = bundle(GLOW, bundle(GLOW, due=now + 9.5), bundle(GLOW), due=now + 2)
    assert messages_in(packet, now) == [
        Message("set", "colour.glow", [0.1], delay, "/set/colour/glow", (0.1,))
        for delay in (2, 9.5, 2)
    ]
    assert messages_in(bundle(GLOW, due=now - 3), now)[0].delay == 0


def test_a_packet_past_the_limits_is_refused_whole():
    assert len(messages_in(bundle(*[GLOW] * 1000), NOW)) == 1000
    deep = GLOW
    for _ in range(9):
        deep = bundle(deep)
    for packet in (bundle(*[GLOW] * 1001), bundle(*[bundle()] * 1001), deep):
        with pytest.raises(InputError, match=r"limit of 1,000|8 deep"):
            messages_in(packet, NOW)
