import re
import runpy
import shlex
import subprocess
import sys

import pytest

import visualiser
from tests.making import ROOT, command, run
from tests.needs import need_programs

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(language, pages=PAGES):
    fence = re.compile(rf"^```{language}\n(.*?)^```", re.M | re.S)
    return [block for page in pages for block in fence.findall(page.read_text("utf-8"))]


def is_a_scene(text):
    return "[fractal]" in text or ("[[layers]]" in text and "[[scenes]]" not in text)


def test_the_generated_pages_are_up_to_date():
    for path, text in runpy.run_path(ROOT / "docs" / "make.py")["pages"]().items():
        assert path.read_text("utf-8") == text, "Run docs/make.py."


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    links = re.findall(r"\]\(([\w./-]+)[#)]", page.read_text("utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_the_scenes_in_the_manual_draw(opengl, tmp_path):
    for text in filter(is_a_scene, blocks("toml")):
        (tmp_path / "example.toml").write_text(text, "utf-8")
        assert visualiser.render(tmp_path / "example.toml", size=(48, 32)).pixels.std() > 2, text


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if "visualiser " in "".join(blocks("sh", [page]))],
    ids=lambda page: page.name,
)
@pytest.mark.slow
def test_the_commands_in_the_manual_run(opengl, tmp_path, page):
    for line in "".join(blocks("sh", [page])).splitlines():
        own, _, reader = line.partition(" | ")
        program, *words = shlex.split(own)
        if program.endswith("visualiser"):
            small = ["--size=64x48"] if words[0] in ("render", "record", "run") else []
            small = ["--dpi=5"] if re.search(r"\d[cm]m\b", line) else small
            small += ["--duration=0.3"] * (words[0] == "record" and "--duration" not in words)
            ended = subprocess.run(command(*words, *small), capture_output=True, cwd=tmp_path)
            assert ended.returncode == 0, (line, ended.stderr)
            if reader:
                need_programs(reader.split()[0])
                subprocess.run(shlex.split(reader), input=ended.stdout, cwd=tmp_path, check=True)


@pytest.mark.slow
def test_the_python_and_the_show_in_the_manual_run(opengl, tmp_path):
    for text in blocks("python"):
        (tmp_path / "example.py").write_text(text, "utf-8")
        subprocess.run([sys.executable, "example.py"], cwd=tmp_path, check=True)
    assert (tmp_path / "plant.png").exists()
    for text in filter(lambda text: "[[scenes]]" in text, blocks("toml")):
        (tmp_path / "show.toml").write_text(text, "utf-8")
        assert run("check", tmp_path / "show.toml").returncode == 0
