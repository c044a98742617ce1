import pytest

from tests.live.devices.pulse import pulse_server
from visualiser.diagnostics.info import describe_machine


@pytest.mark.slow
def test_info_lists_the_devices_or_says_none():
    with pulse_server() as server:
        facts, _ = describe_machine()
        assert {("sound input", "Monitor of hall"), ("sound output", "hall")} <= set(facts)
        assert "MIDI input" in dict(facts)
        server.stop()
        assert {("sound input", "none"), ("sound output", "none")} <= set(describe_machine()[0])
