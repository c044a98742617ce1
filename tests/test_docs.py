import re
import runpy

import pytest

import visualiser
from tests.making import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(language):
    fence = re.compile(rf"^```{language}\n(.*?)^```", re.M | re.S)
    return [block for page in PAGES for block in fence.findall(page.read_text("utf-8"))]


def test_the_generated_pages_are_up_to_date():
    for path, text in runpy.run_path(ROOT / "docs" / "make.py")["pages"]().items():
        assert path.read_text("utf-8") == text, "Run docs/make.py."


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    links = re.findall(r"\]\(([\w./-]+)[#)]", page.read_text("utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_the_scenes_in_the_manual_draw(opengl, tmp_path):
    for text in filter(lambda text: "[fractal]" in text, blocks("toml")):
        (tmp_path / "example.toml").write_text(text, "utf-8")
        assert visualiser.render(tmp_path / "example.toml", size=(48, 32)).pixels.std() > 2, text
