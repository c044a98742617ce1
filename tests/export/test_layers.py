"""Scenes and shows with layers, as files and as films."""

import json
import shutil
from dataclasses import replace
from fractions import Fraction

import font_source_sans_pro
import numpy as np
import pytest

import visualiser
from tests.cli.test_commands import call
from tests.export.test_zooms import zoom_into
from tests.layering import (
    DISCS,
    FIELD,
    GROWING,
    SIZE,
    as_shares,
    cut_out,
    drawn,
    filled,
    flat,
    layered,
    levels_apart,
    noise_file,
    over,
    placed,
)
from tests.making import await_kernels, difference, read_png, reopened
from visualiser.core import limits
from visualiser.core.colour.colours import to_srgb
from visualiser.export.film import Film
from visualiser.rendering.finish.readback import PLAIN, OutputFormat
from visualiser.scene.editing.diving import dive_to
from visualiser.scene.files.saving import scene_text, toml_text
from visualiser.scene.shows.loading import load_show
from visualiser.scene.shows.show import Show

pytestmark = pytest.mark.usefixtures("opengl")

SHORT = {"size": SIZE, "samples": 1, "fps": 2}
LABEL = {"text": "{time}", "size": 0.2, "plate": True}
SLOW = pytest.mark.slow


def scene_from_files(folder, side=8):
    """It names a scene, which names an image. Both are gone once it has been read."""
    (parts := folder / "parts").mkdir()
    noise_file(parts / "logo.png", (side, side))
    (parts / "inner.toml").write_text(toml_text(DISCS | {"layers": [{"image": "logo.png"}]}))
    layers = [{"scene": "parts/inner.toml", "opacity": 0.8}, LABEL]
    (folder / "outer.toml").write_text(toml_text({"duration": 1, "layers": layers}))
    scene = visualiser.load(folder / "outer.toml")
    shutil.rmtree(parts)
    return scene


def film_of(show, **changes):
    show = show if isinstance(show, Show) else Show.of_scene(visualiser.load(show))
    return replace(Film(show, SIZE, 1, Fraction(10), show.length, PLAIN), **changes)


@pytest.fixture
def show_of(tmp_path):
    def load(scenes, settings=None, **keys):
        for number, scene in enumerate(scenes):
            (tmp_path / f"{number}.toml").write_text(scene_text(visualiser.load(scene)))
        listed = [f"{number}.toml" for number in range(len(scenes))]
        document = {"time": 4, "transition": 0, "scenes": listed} | keys
        (tmp_path / "show.toml").write_text(toml_text(document))
        return load_show(tmp_path / "show.toml", settings)

    return load


@pytest.mark.parametrize(
    "side", [8, pytest.param(1250, marks=SLOW), pytest.param(2500, marks=SLOW)]
)
@pytest.mark.parametrize(
    "suffix", [".toml", ".png", ".jpg", ".tif", ".gif", ".mp4", ".webm", ".mov"]
)
def test_a_saved_file_reopens_whole_without_the_files_that_it_was_made_from(tmp_path, suffix, side):
    """The larger images take 6 MB, and nearly all that the limit allows."""
    scene = scene_from_files(tmp_path, side)
    path = tmp_path / f"saved{suffix}"
    if suffix == ".toml":
        path.write_text(scene_text(scene))
    elif suffix in (".png", ".jpg", ".tif"):
        visualiser.render(scene, size=SIZE, samples=1).save(path)
    else:
        visualiser.record(scene, path, **SHORT)
    assert visualiser.load(path) == scene


@SLOW
def test_a_picture_that_holds_a_large_image_can_itself_be_an_image(tmp_path):
    frame = visualiser.render(scene_from_files(tmp_path, 700), size=SIZE, samples=1)
    frame.save(tmp_path / "a.png")
    assert levels_apart(drawn(layered({"image": tmp_path / "a.png"})), as_shares(frame.pixels)) == 0


def test_a_scene_may_lay_its_own_last_picture_under_itself(tmp_path):
    """The picture holds a copy of the scene, so no ring is closed until the depth's limit."""
    visualiser.render(DISCS, size=SIZE).save(path := tmp_path / "a.png")
    for _ in range(limits.LAYER_NESTING):
        visualiser.render(layered({"scene": path}), size=SIZE, samples=1).save(path)
    with pytest.raises(visualiser.InputError, match="more than 4 deep"):
        visualiser.load(layered({"scene": path}))


def test_a_folder_holds_an_image_once_and_its_frames_and_its_video_reopen(tmp_path):
    scene = scene_from_files(tmp_path, 200)
    visualiser.record(scene, tmp_path / "frames", **SHORT)
    folder = (tmp_path / "frames").rename(tmp_path / "moved")
    frames = sorted(folder.glob("*.png"))
    [image] = (folder / "images").iterdir()
    assert sum(frame.stat().st_size for frame in frames) < image.stat().st_size / 2
    assert [visualiser.load(frame) for frame in frames] == [scene.marked(t) for t in (0, 0.5)]
    assert (visualiser.render(frames[1], size=SIZE, samples=1).pixels == read_png(frames[1])).all()
    visualiser.record(folder, tmp_path / "a.mp4")
    image.unlink()
    assert visualiser.load(tmp_path / "a.mp4") == scene
    with pytest.warns(visualiser.InputWarning, match=f"will not reopen.*{image.name}"):
        visualiser.record(folder, tmp_path / "b.mp4")


@pytest.mark.parametrize("transparent", [False, True])
def test_motion_blur_leaves_still_layers_as_they_are(renderer, transparent):
    scene = layered(DISCS, flat("#4080c0", opacity=0.4), LABEL | {"text": "A"})
    film = film_of(scene, blur=3, output_format=OutputFormat(8, transparent))
    still = drawn(scene, transparent=transparent)
    assert 255 * np.abs(as_shares(film.draw(renderer, 5)) - still).mean() < 0.1


def test_motion_blur_and_a_cross_fade_mix_layers_in_linear_light(renderer, show_of):
    half = filled(*[255 * to_srgb(np.array(0.5))] * 3)
    blurred = film_of(layered(flat("white", start=1)), blur=2)
    fading = film_of(show_of([layered(flat("black")), layered(flat("white"))], transition=2))
    for film, number in ((blurred, 10), (fading, 50)):
        assert levels_apart(as_shares(film.draw(renderer, number)), half) < 1


@pytest.mark.parametrize("output_format", [PLAIN, OutputFormat(16, True)])
def test_a_shows_layers_lie_over_every_scene_and_over_a_fade(renderer, show_of, output_format):
    scenes = [DISCS, layered(FIELD | {"name": "a"})]
    own = GROWING | {"name": "a", "box": [0.5, 0, 1, 0.5], "opacity": 0.7}
    bare, film = (
        film_of(show_of(scenes, transition=2, **keys), output_format=output_format)
        for keys in ({}, {"layers": [own]})
    )
    for number in (20, 50, 70):
        layer = placed(cut_out(GROWING, number / 10, (48, 32)), 48, 0)
        expected = over(as_shares(bare.draw(renderer, number)), layer, 0.7)
        assert levels_apart(as_shares(film.draw(renderer, number)), expected) <= 2


def test_a_shows_text_tells_of_the_present_scene_and_with_an_end_goes_by_its_age(renderer, show_of):
    scenes = [layered(flat("black"), title=title) for title in ("One", "Two")]
    text = LABEL | {"name": "words", "text": "{title} {time}", "end": 2}
    film = film_of(show_of(scenes, {"layers.words.size": 0.15}, layers=[text]))
    for number, words in {10: "One 1.0", 30: "", 55: "Two 1.5", 70: ""}.items():
        expected = drawn(layered(LABEL | {"text": words, "size": 0.15}))
        assert levels_apart(as_shares(film.draw(renderer, number)), expected) <= 1


def test_a_caption_lies_over_the_layers(renderer):
    size = (320, 180)
    colour = {"colour": {"background": "#203040"}}
    empty = DISCS | {"view": {"center": [900, 0], "radius": 1}, "title": "Fern"}
    plain, covered = (
        film_of(scene, size=size, captions=True).draw(renderer, 20)
        for scene in (empty | colour, empty | {"layers": [colour]})
    )
    assert np.ptp(plain[..., 0]) > 100 and difference(plain, covered).max() <= 1


@SLOW
def test_a_videos_frame_from_the_cpu_is_upright_under_layers_and_captions(renderer):
    scene = {"fractal": {"kind": "tree"}, "growth": 1, "title": "Tree", "layers": [LABEL]}
    film = film_of(scene, size=(640, 360), captions=True)
    await_kernels()
    quick, exact = (replace(film, lossy=lossy).draw(renderer, 20) for lossy in (True, False))
    assert difference(quick, exact).mean() < 0.5


@pytest.mark.parametrize("as_layer", [False, True])
def test_a_zoom_under_a_label_is_drawn_from_rings(renderer, monkeypatch, as_layer):
    zoom = zoom_into("newton")
    label = LABEL | {"text": "{depth}"}
    scene = visualiser.load(zoom, set={"layers": [label]})
    if as_layer:
        scene = layered({"scene": zoom, "start": 0.5, "box": [0, 0, 0.8, 1]}, label)
    film = film_of(scene, samples=2)
    truth = replace(film, samples=6).draw(renderer, 15)
    plain = difference(film.draw(renderer, 15), truth).mean()
    monkeypatch.delattr(type(renderer.fields), "paint")
    reused = difference(replace(film, reuse=True).draw(renderer, 15), truth).mean()
    assert reused < 1.5 * plain + 0.05


@pytest.mark.parametrize("as_layer", [False, True])
def test_a_dive_under_a_label_goes_from_home_to_the_place(as_layer):
    def labelled(scene):
        label = LABEL | {"text": "{depth}"}
        return (
            layered(scene | {"box": [0, 0, 0.8, 1]}, label)
            if as_layer
            else scene | {"layers": [label]}
        )

    place = visualiser.load(labelled(FIELD | {"view": {"center": [0, 1], "radius": 0.01}}))
    dive = reopened(dive_to(place, 3, SIZE, 2))
    assert levels_apart(drawn(dive, dive.duration), drawn(place, 3)) <= 1
    assert levels_apart(drawn(dive, 0), drawn(labelled(FIELD))) <= 1


def test_a_looped_film_fades_from_its_layers_end_to_their_start(tmp_path):
    scene = layered(flat("white", start=1), duration=4)
    visualiser.record(scene, tmp_path, loop=True, **SHORT)
    levels = [read_png(path).mean() for path in sorted(tmp_path.glob("*.png"))]
    assert levels[0] == levels[-1] == 255 and 0 < levels[1] < 255


def test_the_data_and_the_dimension_are_those_of_the_layers_fractals(capsys, tmp_path):
    scene = layered({"name": "a", "layers": [DISCS | {"name": "b"}]}, FIELD | {"name": "c"}, LABEL)
    data = visualiser.render(scene, size=SIZE).data
    for prefix, alone in (("layers.a.layers.b", DISCS), ("layers.c", FIELD)):
        for name, array in visualiser.render(alone, size=SIZE).data.items():
            assert np.array_equal(data[f"{prefix}.{name}"], array, equal_nan=True)
    (tmp_path / "a.toml").write_text('[[layers]]\ntext = "A"\n[[layers]]\nscene = "koch"')
    assert "1.2" in call(capsys, "measure", tmp_path / "a.toml")[1]


def test_check_list_and_convert_take_a_scene_of_layers(capsys, tmp_path):
    scene = scene_from_files(tmp_path)
    visualiser.render(scene, size=SIZE).save(picture := tmp_path / "a.png")
    assert call(capsys, "convert", picture, "-o", tmp_path / "a.toml")[0] == 0
    assert visualiser.load(tmp_path / "a.toml") == scene
    assert json.loads(call(capsys, "list", picture, "--json")[1])[0]["kind"] == "layers"
    code, out, err = call(capsys, "check", picture, tmp_path / "outer.toml")
    assert code == 2 and "a.png: ok" in out and "layers.inner.scene: " in err
    for suffix in (".svg", ".flame"):
        verb = "render" if suffix == ".svg" else "convert"
        code, _, err = call(capsys, verb, picture, "-o", tmp_path / f"b{suffix}")
        assert code == 2 and "layers" in err


@SLOW
def test_a_cluster_draws_layers_with_a_font_that_its_workers_lack(tmp_path, show_of, monkeypatch):
    distributed = pytest.importorskip("distributed")
    from visualiser.export import dask_workers

    font = shutil.copy(font_source_sans_pro.SourceSansProBlackIt, tmp_path / "own.ttf")
    scene = scene_from_files(tmp_path)
    show_of([scene], time=1, layers=[{"text": "Fern", "size": 0.4, "font": "own.ttf"}])
    here = visualiser.record(tmp_path / "show.toml", tmp_path / "here", **SHORT)
    order_for = dask_workers._order_for

    def order_without_the_file(film):
        order = order_for(film)
        assert "font" in film.fingerprint
        font.unlink()
        return order

    monkeypatch.setattr(dask_workers, "_order_for", order_without_the_file)
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with distributed.LocalCluster(n_workers=1, **local) as cluster:
        address = cluster.scheduler_address
        there = visualiser.record(
            tmp_path / "show.toml", tmp_path / "there", cluster=address, **SHORT
        )
    assert all((read_png(a) == read_png(b)).all() for a, b in zip(here, there, strict=True))
