"""Where texts and images stand in the picture, and which colours they have."""

import numpy as np
import pytest
from PIL import Image, ImageCms

import visualiser
from tests.layering import (
    FIELD,
    SIZE,
    as_shares,
    cut_out,
    drawn,
    ink_box,
    layered,
    levels_apart,
    noise_file,
)
from visualiser.rendering.finish.readback import OutputFormat
from visualiser.rendering.shot import Shot
from visualiser.scene.layers.image_layer import ImageFile

LARGE = (300, 200)
# Six patches, so that no turn or mirror leaves the image as it is.
PATCHES = np.array(
    [[[250, 10, 10], [10, 250, 10], [10, 10, 250]], [[250, 250, 10], [128] * 3, [10, 250, 250]]],
    np.uint8,
)
UPRIGHT = PATCHES.repeat(32, 0).repeat(32, 1)


@pytest.fixture
def shown(renderer):
    def draw(*layers, size=LARGE, time=0, **keys):
        shot = Shot(visualiser.load(layered(*layers, **keys)), time, size)
        return as_shares(renderer.pixels(shot, OutputFormat(8, True)))

    return draw


def middle_of(image):
    left, top, right, bottom = ink_box(image)
    return [(left + right) / 2, (top + bottom) / 2]


@pytest.mark.parametrize(
    ("align", "valign", "across", "down"),
    [("left", "top", 0, 0), ("Centre", "centre", 0.5, 0.5), ("right", "bottom", 1, 1)],
)
def test_a_text_is_aligned_in_its_box_or_about_its_pin(shown, align, valign, across, down):
    text = {"text": "Fern", "size": 0.1, "plate": True, "align": align, "valign": valign}
    hidden = FIELD | {"visible": False, "view": {"center": [0, 0], "radius": 1}}
    places = [
        ({"box": [0.2, 0.1, 0.8, 0.6]}, (60 + 180 * across, 20 + 100 * down)),
        ({"pin": [0.5, 0.25]}, (200, 75)),
    ]
    for keys, point in places:
        left, top, right, bottom = ink_box(shown(hidden, text | keys))
        anchor = left + across * (right - left), top + down * (bottom - top)
        assert anchor == pytest.approx(point, abs=0.6)


def test_a_text_with_no_box_stands_at_the_foot(shown):
    image = shown({"text": "Fern", "plate": True})
    assert middle_of(image)[0] == pytest.approx(150, abs=0.5) and ink_box(image)[3] == 192


def test_a_line_break_adds_a_line(shown):
    one, two = (ink_box(shown({"text": text, "size": 0.1})) for text in ("H", "H\r\nH"))
    assert list(two - one) == [0, -26, 0, 0]


def test_a_plate_and_its_letters_have_the_colours_that_they_are_given(shown):
    text = {"text": "I", "size": 0.5, "color": "#ff8000", "valign": "middle", "weight": "bold"}
    image = shown(text | {"plate": True, "plate_color": "#0000ff", "plate_opacity": 0.6})
    assert 255 * image[100, 150] == pytest.approx([255, 128, 0, 255])
    assert 255 * image[100, ink_box(image)[0] + 3] == pytest.approx([0, 0, 255, 153])


@pytest.mark.parametrize("background", ["black", "white"])
@pytest.mark.parametrize("behind", ["the scene's", "a layer's"])
def test_letters_stand_out_from_the_background(opengl, background, behind):
    colour = {"colour": {"background": background}}
    text = {"text": "I", "size": 0.9}
    other = {"colour": {"background": "white" if background == "black" else "black"}}
    scene = layered(text, **colour) if behind == "the scene's" else layered(colour, text, **other)
    assert np.ptp(drawn(scene)[..., 1]) > 0.7


def test_a_pin_follows_a_zoom_and_a_turn_within_its_layers_box(shown):
    field = FIELD | {"name": "set", "visible": False, "box": [0.5, 0, 1, 1]}
    field |= {"view": {"center": [0, 1], "radius": "4e-30"}}
    frames = [{"time": 1, "layers.set.view": {"radius": "2e-30", "rotation": 180}}]
    frames.append({"time": 2, "layers.set.view.radius": "5e-31"})
    text = {"text": "o", "plate": True, "pin": ["1e-30", 1], "pin_to": "Set"}
    first, closer, past = (shown(field, text, keyframes=frames, time=time) for time in range(3))
    assert middle_of(first) == pytest.approx([225 + 75 / 4, 100], abs=1)
    assert middle_of(closer) == pytest.approx([225 - 75 / 2, 100], abs=1)
    assert not past[..., 3].any()


def test_a_text_shows_what_only_drawing_tells(shown):
    discs = {"fractal": {"kind": "sunflower", "seeds": 60}, "growth": 1, "visible": False}
    discs |= {"view": {"radius": 0.001}}
    words = ("{zoom:,.0f} {depth}", "1,000 3.0")
    assert (shown(discs, {"text": words[0]}) == shown({"text": words[1]})).all()
    discs["view"] = {}
    assert (shown(discs, {"text": "{count}"}) == shown({"text": "60"})).all()


@pytest.mark.parametrize(
    ("name", "mode", "options", "levels"),
    [
        ("a.png", "RGB", {}, 0),
        ("a.png", "P", {}, 0),
        ("a.JPG", "RGB", {"quality": 98}, 3),
        ("a.jpg", "RGB", {"quality": 98, "progressive": True}, 3),
        ("a.jpg", "CMYK", {"quality": 98}, 3),
        ("a.webp", "RGB", {"lossless": True}, 0),
        ("a.png", "RGB", {"icc_profile": b"damaged"}, 0),
        ("a.png", "RGB", {"exif": b"Exif\0\0II*\0\xff\xff\xff\xff"}, 0),
        ("a.webp", "RGB", {"exif": b"Exif\0\0damaged", "lossless": True}, 0),
        ("a.png", "RGB", "a profile", 1),
    ],
)
def test_an_image_keeps_its_colours(shown, tmp_path, name, mode, options, levels):
    if options == "a profile":
        profile = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB"))
        options = {"icc_profile": profile.tobytes()}
    image = Image.fromarray(UPRIGHT).convert(mode, palette=Image.Palette.ADAPTIVE)
    image.save(tmp_path / name, **options)
    picture = shown({"image": tmp_path / name}, size=SIZE)
    assert levels_apart(picture[16::32, 16::32], as_shares(PATCHES)) <= levels


def test_an_image_keeps_its_alpha_however_its_file_holds_that(shown, tmp_path):
    ramp = np.tile(np.arange(96, dtype=np.uint8) * 2, (64, 1))
    greys = np.dstack([ramp] * 3)
    files = {
        "grey.png": (np.dstack([ramp, ramp]), {}, ramp),
        "soft.webp": (np.dstack([greys, ramp]), {"lossless": True}, ramp),
        "keyed.png": (greys, {"transparency": (8, 8, 8)}, (ramp != 8) * 255),
        "deep.png": (ramp * np.uint16(257), {"transparency": 8 * 257}, (ramp != 8) * 255),
    }
    for name, (pixels, options, alpha) in files.items():
        Image.fromarray(pixels).save(tmp_path / name, **options)
        picture = shown({"image": tmp_path / name}, size=SIZE)
        assert levels_apart(picture, np.dstack([greys, alpha]) / 255) <= 1, name


@pytest.mark.parametrize("suffix", [".jpg", ".png", ".webp"])
def test_a_photograph_stands_upright_in_all_eight_orientations(shown, tmp_path, suffix):
    """EXIF names the sides of the view at which the stored first row and first column lie."""
    turned = UPRIGHT.swapaxes(0, 1)
    stored = [UPRIGHT, UPRIGHT[:, ::-1], UPRIGHT[::-1, ::-1], UPRIGHT[::-1]]
    stored += [turned, turned[::-1], turned[::-1, ::-1], turned[:, ::-1]]
    for orientation, pixels in enumerate(stored, 1):
        exif = Image.Exif()
        exif[0x0112] = orientation
        Image.fromarray(pixels).save(path := tmp_path / f"a{suffix}", exif=exif, quality=98)
        picture = shown({"image": path}, size=SIZE)
        assert levels_apart(picture[16::32, 16::32], as_shares(PATCHES)) < 5, orientation


@pytest.mark.parametrize(
    ("fit", "box", "red_columns"),
    [
        ("contain", [0, 15, 90, 75], 30),
        ("cover", [0, 0, 90, 90], 22.5),
        ("stretch", [0, 0, 90, 90], 30),
    ],
)
def test_an_image_is_fitted_to_its_box(shown, tmp_path, fit, box, red_columns):
    Image.fromarray(UPRIGHT).save(tmp_path / "a.png")
    picture = shown({"image": tmp_path / "a.png", "fit": fit, "box": [0, 0, 0.3, 0.45]})
    assert list(ink_box(picture)) == box
    assert np.sum(picture[30, :, 0] > 0.5) == pytest.approx(red_columns, abs=0.6)


def test_no_image_is_decoded_again_for_a_later_frame(renderer, tmp_path, monkeypatch):
    files = [noise_file(tmp_path / f"{seed}.png", (8, 8), seed) for seed in range(8)]
    scene = visualiser.load(layered(*({"image": file} for file in files)))
    first = renderer.pixels(Shot(scene, 0, SIZE))
    monkeypatch.delattr(ImageFile, "decoded")
    assert (renderer.pixels(Shot(scene, 1, SIZE)) == first).all()


def test_a_font_that_cannot_be_read_is_refused_with_its_layers_name(opengl, tmp_path):
    (tmp_path / "a.ttf").write_text("Not a font")
    with pytest.raises(visualiser.InputError, match=r"label.*font: .*a\.ttf cannot be read"):
        cut_out(layered({"name": "label", "text": "Fern", "font": str(tmp_path / "a.ttf")}))
