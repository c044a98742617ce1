import pytest


@pytest.fixture
def tree(tmp_path):
    text = 'title = "../A tree?"\nduration = 50\n[fractal]\nkind = "tree"\ngenerations = 5\n'
    (tmp_path / "tree.toml").write_text(text)
    return tmp_path / "tree.toml"
