"""What a key cannot be is refused, with the key's name and its line in the file."""

import pytest
import tomlkit

import visualiser
from tests.declared.test_keyframes import OWN
from visualiser import InputError
from visualiser.core.parameters.declaring import range_of
from visualiser.scene.files.saving import scene_text


def wrong_values(key):
    """A list of lists of words suits no key, and a number has the two just outside its range."""
    ends = range_of(key.declared)
    outside = [
        end + side * max(abs(end) // 1000, 1) for end, side in zip(ends, (-1, 1), strict=False)
    ]
    return [[[["wrong"]]], *outside]


@pytest.mark.parametrize("key", [k for k in OWN if not k.name.startswith("transform.")], ids=str)
def test_a_wrong_value_in_a_file_is_refused_with_its_key_and_its_line(tmp_path, key):
    *tables, name = key.name.split(".")
    for value in wrong_values(key):
        document = table = tomlkit.parse(scene_text(key.plain))
        for each in tables:
            table = table.setdefault(each, {})
        table[name] = value
        lines = tomlkit.dumps(document).splitlines()
        [number] = [n for n, line in enumerate(lines, 1) if line.startswith(f"{name} =")]
        (tmp_path / "a.toml").write_text("\n".join(lines), "utf-8")
        with pytest.raises(InputError, match=rf"a\.toml: line {number}: {key.name}: "):
            visualiser.load(tmp_path / "a.toml")
