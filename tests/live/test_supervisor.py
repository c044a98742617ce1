"""With real processes: the show's own, and small stand-ins that misbehave."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

from tests.live.desktop import wait_for
from tests.making import command, run
from visualiser.live import supervisor
from visualiser.live.supervisor import Supervisor

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="sends signals and reads /proc")

CHILD = """
import os, signal, sys
from visualiser.live.supervisor import Link
link = Link()
with open(sys.argv[1], "a") as notes:
    print(link.restart.reason, link.restart.place, file=notes)
link.send({"frames": 1, "place": link.restart.place + 1})
fault = sys.argv[2:][link.restart.place + 1]
os.kill(os.getpid(), getattr(signal, fault)) if fault.startswith("SIG") else sys.exit(int(fault))
"""


def test_a_crash_a_hang_and_a_failure_each_restart_it_after_a_longer_wait(tmp_path, monkeypatch):
    waits = []
    sleep = time.sleep
    monkeypatch.setattr(supervisor, "PATIENCE", 1.5)
    monkeypatch.setattr(time, "sleep", lambda s: waits.append(s) if s >= 0.5 else sleep(s))
    faults = ["SIGKILL", "SIGSTOP", "3", "0"]
    assert Supervisor([sys.executable, "-c", CHILD, tmp_path / "notes", *faults], None).run() == 0
    assert (tmp_path / "notes").read_text().splitlines() == [
        " -1",
        "it was ended by signal 9 0",
        "it hung for 1.5 s 1",
        "it ended with code 3 2",
    ]
    assert waits == [0.5, 1, 2]


def test_a_show_that_cannot_be_read_is_refused_once_and_logged(tmp_path, home):
    (tmp_path / "show.toml").write_text('hours = "soon"\nscenes = ["julia"]')
    done = run("show", tmp_path / "show.toml", "--headless")
    assert done.returncode == 2 and done.stderr.count("is not like") == 1
    assert "is not like" in (home / "show.log").read_text()


def is_alive(pid):
    with suppress(OSError):
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2][1] != "Z"
    return False


@contextmanager
def supervised(folder):
    """Gives the process, and a way to wait for a heartbeat with certain values."""
    (folder / "show.toml").write_text('scenes = ["julia", "newton"]')
    path = folder / "heartbeat.json"

    def beat(**wanted):
        def matching():
            report = json.loads(path.read_text()) if path.exists() else {}
            return report if report.get("frames") and wanted.items() <= report.items() else None

        return wait_for(matching)

    words = ["show", folder / "show.toml", "--headless", "--size=32x24", "--heartbeat", path]
    with subprocess.Popen(command(*words), stderr=subprocess.DEVNULL) as process:
        try:
            yield process, beat
        finally:
            process.kill()


@pytest.mark.slow
def test_a_killed_show_goes_on_at_the_next_scene_and_no_child_is_left(opengl, tmp_path, home):
    with supervised(tmp_path) as (process, beat):
        first = beat(status="running", scene="julia", last_error=None)
        assert first["memory_mb"] > 20
        os.kill(first["pid"], signal.SIGKILL)
        second = beat(status="running", scene="newton", restarts=1)
        assert "at julia it was ended by signal 9" in second["last_error"]
        os.kill(second["pid"], signal.SIGSTOP)
        process.kill()
        wait_for(lambda: not is_alive(second["pid"]))
    assert "is started again" in (home / "show.log").read_text()


@pytest.mark.slow
def test_a_restart_after_a_broken_edit_shows_the_last_good_show_until_it_is_mended(
    opengl, tmp_path, home
):
    show = tmp_path / "show.toml"
    with supervised(tmp_path) as (_, beat):
        first = beat(scene="julia")
        show.write_text('scenes = ["julia", "koch"]')
        wait_for(lambda: "is reloaded" in (home / "show.log").read_text())
        show.write_text('scenes = ["julia", "fern"]\ntitle = oops')
        os.kill(first["pid"], signal.SIGKILL)
        assert "without quotes" in beat(status="running", scene="koch", restarts=1)["last_error"]
        show.write_text('scenes = ["newton"]')
        wait_for(lambda: (home / "show.log").read_text().count("is reloaded") == 2)


STALLING = """
import sys, time
from visualiser.live.supervisor import Link
link = Link()
if link.restart.reason:
    open(sys.argv[1], "w").write(link.restart.reason)
    sys.exit(0)
for _ in range(100):
    link.send({"frames": 1, "stalled_by": "Tour"})
    time.sleep(0.1)
"""


@pytest.mark.slow
def test_a_show_that_beats_but_is_stalled_is_reported_so_and_started_again(tmp_path, monkeypatch):
    reports = []
    monkeypatch.setattr(supervisor, "PATIENCE", 2)
    monkeypatch.setattr(json, "dumps", lambda x, real=json.dumps, **_: reports.append(x) or real(x))
    words = [sys.executable, "-c", STALLING, tmp_path / "reason"]
    assert Supervisor(words, tmp_path / "beat.json").run() == 0
    assert (tmp_path / "reason").read_text() == "Tour kept failing"
    statuses = {report["status"] for report in reports if isinstance(report, dict)}
    assert "stalled" in statuses and "running" not in statuses
