from collections import defaultdict

from tests.making import ROOT


def test_no_two_modules_share_a_name_unless_they_share_its_meaning():
    paths = defaultdict(list)
    for path in (ROOT / "visualiser").rglob("[!_]*.py"):
        paths[path.stem.removesuffix("s")].append(path)
    assert {name for name, found in paths.items() if len(found) > 1} == {
        "loading",
        "painter",
        "draft",
        "tone_mapping",
    }
