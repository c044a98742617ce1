from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

import visualiser
from visualiser.live.actions.table import ACTIONS
from visualiser.live.input.script import Script


def test_a_mistake_in_a_script_names_its_line(tmp_path):
    (tmp_path / "script").write_text("# Zoom.\n1 press spcae\n")
    with pytest.raises(visualiser.InputError, match=r"line 2.*Did you mean 'space'"):
        Script.read(tmp_path / "script", ACTIONS)


@given(st.lists(st.sampled_from(["1", "nan", "hold", "move", "+", "#", "\n"]) | st.text()))
def test_any_script_is_read_or_refused(tmp_path_factory, words):
    path = tmp_path_factory.getbasetemp() / "any-script"
    path.write_text(" ".join(words), encoding="utf-8")
    with suppress(visualiser.InputError):
        assert 0 <= Script.read(path, ACTIONS).end <= 2e9
