import pytest

from visualiser.live.devices.loop_pipe import Report
from visualiser.live.devices.midi_bytes import MidiMessage
from visualiser.live.devices.port_watcher import PortWatcher


class Ports:
    """As PortMidi: the list is fixed at a scan, and an input that was pulled out stays dead."""

    def __init__(self, names, has_wiring):
        self.plugged = list(names)
        self.opened = []
        self.waiting = b""
        self._has_wiring = has_wiring

    def scan(self):
        self.opened, self.waiting = [], b""
        return dict(enumerate(self.plugged))

    def open(self, index):
        self.opened.append(self.plugged[index])
        return True

    def read(self):
        data, self.waiting = self.waiting, b""
        return data

    def has_system(self):
        return True

    def wiring(self):
        return [*self.plugged, *self.opened] if self._has_wiring else None

    def pull_out(self, name):
        self.plugged.remove(name)
        self.opened.remove(name)


class Desk:
    def __init__(self, names, wanted="", has_wiring=True):
        self.ports = Ports(names, has_wiring)
        self.sent = []
        self.watcher = PortWatcher(self.ports, wanted, self.sent.append)
        self.now = 0.0
        self.run(3)

    def run(self, seconds, sending=b""):
        for _ in range(round(seconds * 100)):
            self.now += 0.01
            self.ports.waiting += sending
            self.watcher.step(self.now)

    def all(self, kind):
        return [each for each in self.sent if isinstance(each, kind)]


@pytest.mark.parametrize("has_wiring", [True, False])
def test_a_new_input_is_opened_once_the_knob_of_another_has_come_to_rest(has_wiring):
    desk = Desk(["Knobs"], has_wiring=has_wiring)
    scans = desk.watcher.scans
    desk.ports.plugged.append("Keys")
    desk.run(4, sending=b"\xb0\x15\x7f")
    assert desk.watcher.scans == scans
    assert len(desk.all(MidiMessage)) == 400
    desk.run(1)
    assert desk.ports.opened == ["Knobs", "Keys"]


def test_a_sensor_that_never_rests_does_not_keep_a_new_input_out():
    desk = Desk(["Sensor"])
    desk.ports.plugged.append("Keys")
    desk.run(6, sending=b"\xb0\x15\x7f")
    assert "Keys" in desk.ports.opened


def test_inputs_are_left_open_while_the_wiring_stays_the_same():
    desk = Desk(["Knobs"])
    scans = desk.watcher.scans
    desk.run(20)
    assert desk.watcher.scans == scans


def test_an_input_that_is_pulled_out_and_in_between_two_looks_is_opened_again():
    desk = Desk(["Knobs"])
    desk.ports.pull_out("Knobs")
    desk.ports.plugged.append("Knobs")
    desk.run(1)
    assert desk.ports.opened == ["Knobs"]


def test_an_input_that_is_pulled_out_is_reported_by_its_name():
    desk = Desk(["Knobs", "Keys"])
    desk.ports.pull_out("Keys")
    desk.run(3)
    faults = [each.sentence for each in desk.all(Report) if not each.works]
    assert faults == ["The MIDI input 'Keys' has been pulled out."]


def test_a_name_picks_inputs_by_a_part_in_any_case_or_else_the_choices_are_reported():
    assert Desk(["nanoKEY 1", "Pads", "nanoKEY 2"], "key").ports.opened == [
        "nanoKEY 1",
        "nanoKEY 2",
    ]
    assert "'Pads'" in Desk(["Pads"], "key").all(Report)[0].sentence


def test_the_padding_of_a_short_message_is_no_second_message():
    desk = Desk(["Keys"])
    desk.run(0.01, sending=b"\xd0\x7f\x00")
    assert desk.all(MidiMessage) == [("pressure", 1, 0, 1)]
