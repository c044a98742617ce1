import signal

import pytest

from visualiser.core.runtime.signals import uninterrupted


def test_ctrl_c_waits_until_the_block_has_ended():
    steps = []
    with pytest.raises(KeyboardInterrupt), uninterrupted():
        signal.raise_signal(signal.SIGINT)
        steps.append("finished")
    assert steps == ["finished"]
