"""Small scenes of layers, and the W3C's "Compositing and Blending" to hold their pictures to."""

import numpy as np
from PIL import Image

import visualiser

SIZE = (96, 64)

DISCS = {"fractal": {"kind": "sunflower", "seeds": 60}, "growth": 1}
GROWING = {"fractal": {"kind": "sunflower", "seeds": 60}, "duration": 10}
FIELD = {"fractal": {"kind": "escape", "max_iterations": 30}}
ROOTS = {"fractal": {"kind": "newton", "max_iterations": 8}}
POINTS = {"fractal": {"kind": "ifs", "points": 100_000}, "growth": 1}
FLAME = {"fractal": {"kind": "flame", "points": 200_000}, "growth": 1}
DEEP = {
    "fractal": {"kind": "escape", "max_iterations": 200},
    "view": {"center": [0, 1], "radius": 1e-20},
}

BLENDS = {
    "normal": lambda back, front: front,
    "add": lambda back, front: np.minimum(back + front, 1),
    "screen": lambda back, front: 1 - (1 - back) * (1 - front),
    "multiply": np.multiply,
    "overlay": lambda back, front: np.where(
        back <= 0.5, 2 * back * front, 1 - 2 * (1 - back) * (1 - front)
    ),
    "lighten": np.maximum,
    "darken": np.minimum,
    "difference": lambda back, front: np.abs(back - front),
}


def layered(*layers, **keys):
    return {"layers": list(layers), "colour": {"background": "#000000"}, **keys}


def flat(colour, **keys):
    """A layer of one colour."""
    return {"colour": {"background": colour}, **keys}


def drawn(scene, time=0, size=SIZE, **options):
    """As RGBA from 0 to 1."""
    return as_shares(visualiser.render(scene, time, size, samples=1, **options).pixels)


def as_shares(pixels):
    shares = pixels / np.iinfo(pixels.dtype).max
    return np.dstack([shares, np.ones(shares.shape[:2])])[..., :4]


def cut_out(scene, time=0, size=SIZE):
    return drawn(scene, time, size, transparent=True)


def filled(*levels, size=SIZE):
    return np.broadcast_to(np.divide([*levels, 255][:4], 255), (*size[::-1], 4)).copy()


def placed(image, left, top, size=SIZE):
    """In an empty picture, with its top left corner at that pixel."""
    rim = 2 * max(size)
    picture = np.zeros((size[1] + 2 * rim, size[0] + 2 * rim, 4))
    picture[rim + top :, rim + left :][: image.shape[0], : image.shape[1]] = image
    return picture[rim:-rim, rim:-rim]


def over(back, front, opacity=1.0, blend="normal"):
    """Both have straight alpha. `opacity` may be a mask of one channel."""
    below, above = back[..., 3:], front[..., 3:] * opacity
    own = (1 - below) * front[..., :3] + below * BLENDS[blend](back[..., :3], front[..., :3])
    alpha = above + below * (1 - above)
    colour = above * own + (1 - above) * below * back[..., :3]
    return np.dstack([colour / np.maximum(alpha, 1e-9), alpha])


def premultiplied(image):
    return np.dstack([image[..., :3] * image[..., 3:], image[..., 3]])


def levels_apart(first, second):
    return round(255 * np.abs(premultiplied(first) - premultiplied(second)).max(), 6)


def ink_box(image):
    """The left, top, right and bottom of what is not transparent."""
    rows, columns = np.nonzero(image[..., 3] > 0.1)
    return np.array([columns.min(), rows.min(), columns.max() + 1, rows.max() + 1])


def noise_file(path, size=SIZE, seed=0):
    """Writes a PNG of random colours and alphas."""
    pixels = np.random.default_rng(seed).integers(0, 256, (*size[::-1], 4), np.uint8)
    Image.fromarray(pixels).save(path, compress_level=0)
    return str(path)
