"""A private PulseAudio server with null sinks, and a machine with no sound at all."""

import subprocess
import time
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pytest

from tests.needs import need_programs

RATE = 48_000
_RAW = ["--raw", "--format=float32le", f"--rate={RATE}", "--channels=1"]


class PulseServer:
    """Its default output is the sink "hall", and its default input "Monitor of hall"."""

    def __init__(self, folder):
        self.folder = folder
        self._server = None
        self._clients = []

    def start(self):
        (self.folder / "socket").unlink(missing_ok=True)
        protocol = f"module-native-protocol-unix socket={self.folder}/socket auth-anonymous=1"
        self._server = subprocess.Popen(
            [
                *("pulseaudio", "-n", "--daemonize=no", "--use-pid-file=no", "--disable-shm=yes"),
                *("--exit-idle-time=-1", "--realtime=no", "--high-priority=no"),
                *("-L", " ".join(_sink("hall")), "-L", protocol),
            ],
            env={"PATH": "/usr/bin:/bin", "HOME": str(self.folder), **environment(self.folder)},
            stderr=subprocess.DEVNULL,
        )
        wait_until(lambda: subprocess.run(["pactl", "info"], capture_output=True).returncode == 0)

    def stop(self):
        """As a crash would, and with all that `play` and `record` have started."""
        for process in filter(None, [*self._clients, self._server]):
            process.kill()
            process.wait()

    def pactl(self, *arguments):
        done = subprocess.run(["pactl", *arguments], capture_output=True, text=True, check=True)
        return done.stdout.strip()

    def add_sink(self, name):
        """Returns what `remove` takes."""
        return self.pactl("load-module", *_sink(name))

    def remove(self, module):
        self.pactl("unload-module", module)

    def play(self, samples, sink="hall"):
        """Starts to play mono samples, and returns the process that does."""
        path = self.folder / f"played-{len(self._clients)}.raw"
        np.asarray(samples, np.float32).tofile(path)
        return self._client("pacat", *_RAW, "--latency-msec=100", f"--device={sink}", path)

    def record(self, sink="hall"):
        """Starts to record, and returns a function that gives the mono samples so far."""
        path = self.folder / f"recorded-{len(self._clients)}.raw"
        path.touch()
        self._client("parec", *_RAW, "--latency-msec=20", f"--device={sink}.monitor", path)
        return lambda: np.fromfile(path, np.float32)

    def _client(self, *command):
        self._clients.append(subprocess.Popen(command, stderr=subprocess.DEVNULL))
        return self._clients[-1]


def environment(folder):
    """Variables with which SDL and PulseAudio's programs reach no server but the folder's."""
    return {
        "SDL_AUDIODRIVER": "pulseaudio",
        "PULSE_SERVER": f"unix:{folder}/socket",
        "PULSE_COOKIE": f"{folder}/cookie",
        "PULSE_RUNTIME_PATH": f"{folder}/run",
        "PULSE_STATE_PATH": f"{folder}/state",
        "DBUS_SESSION_BUS_ADDRESS": f"unix:path={folder}/no-bus",
        "DBUS_SYSTEM_BUS_ADDRESS": f"unix:path={folder}/no-bus",
    }


@contextmanager
def no_sound_server():
    """Points this process and its children at a server's socket, where nothing listens yet."""
    # Not under pytest's folder: a socket's path may have only about 100 bytes.
    with TemporaryDirectory(prefix="pulse-") as folder, pytest.MonkeyPatch.context() as patch:
        for name, value in environment(folder).items():
            patch.setenv(name, value)
        yield Path(folder)


@contextmanager
def pulse_server(started=True):
    """A server to which `os.environ` points, so that processes started meanwhile use it too."""
    need_programs("pulseaudio", "pactl", "pacat", "parec")
    with no_sound_server() as folder:
        server = PulseServer(folder)
        try:
            if started:
                server.start()
            yield server
        finally:
            server.stop()


def wait_until(condition, seconds=30):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never came about"
        time.sleep(0.01)


def _sink(name):
    # Without `norewinds` an idle null sink works two seconds ahead, and a new client waits so long.
    return [
        *("module-null-sink", f"sink_name={name}", "format=float32le", f"rate={RATE}"),
        *("norewinds=1", f"sink_properties=device.description={name}"),
    ]
