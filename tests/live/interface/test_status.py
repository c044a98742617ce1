import threading

import pytest

from tests.live.playing import playing, still
from tests.live.stalling import Stall
from visualiser.fractals.tree import Tree
from visualiser.live.interface.status import Status


def test_the_status_line_gives_the_dimension_once_it_is_measured():
    with playing(still("koch", growth=1)) as player:
        status = Status(player.loop.boundary)
        player.until(lambda: "dimension" in status.text(player.state, 60))
        assert "exactly 1.262" in status.text(player.state, 60)


def test_saving_and_quitting_do_not_wait_for_a_dimension(tmp_path, monkeypatch):
    """It does not even notice being cancelled."""
    began = threading.Event()
    released = threading.Event()
    ended = threading.Event()

    def dimension(*_):
        began.set()
        released.wait(120)
        ended.set()

    monkeypatch.setattr(Tree, "dimension", dimension)
    try:
        with playing(still("tree", growth=0.4), output_dir=tmp_path) as player:
            player.send("i")
            player.until(began.is_set)
            player.send("ctrl+s", "s")
            player.until(lambda: len(list(tmp_path.glob("[!.]*"))) == 2)
            player.loop.run(0)
        assert not ended.is_set()
        assert sorted(path.suffix for path in tmp_path.iterdir()) == [".png", ".toml"]
    finally:
        released.set()


@pytest.mark.parametrize("key", ["i", "pagedown", "g"])
def test_a_dimension_that_is_no_longer_wanted_is_given_up(monkeypatch, key):
    stall = Stall()
    monkeypatch.setattr(Tree, "dimension", stall)
    with playing(still("tree")) as player:
        player.send("i")
        player.until(stall.began.is_set)
        player.send(key)
        assert stall.ended.wait(30)
