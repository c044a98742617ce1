"""Small layers, which are quick to draw."""

from PIL import Image

import visualiser

RIGHT_HALF = [0.5, 0, 1, 1]
FIELD = {"name": "sky", "fractal": {"kind": "escape", "max_iterations": 60}}
TREE = {"name": "tree", "fractal": {"kind": "tree", "generations": 4}, "growth": 1}
CROWD = TREE | {"name": "wood", "copies": 3, "life": 20}
LABEL = {"name": "label", "text": "Hello", "size": 0.2}


def layered(*layers, **keys):
    return visualiser.load({"layers": list(layers), **keys})


def logo_in(folder, colour="red"):
    Image.new("RGB", (8, 8), colour).save(folder / "logo.png")
    return folder / "logo.png"
