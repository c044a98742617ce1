"""How much of a folder of Fractint's .par files opens, and why the rest does not.

    python -m tests.benchmarks.archive FOLDER

If the folder has a references.tsv, with the columns par, entry and png, those entries are also held
against their pictures, whose indices are slots, and timed at 640x480.
"""

import csv
import re
import statistics
import sys
import warnings
from collections import Counter
from pathlib import Path

import numpy as np
from PIL import Image

import visualiser
from tests.benchmarks.timing import best_of
from visualiser import InputError, formats
from visualiser.rendering.gl.context import screenless_context
from visualiser.rendering.gl.gpu import Gpu
from visualiser.rendering.renderer import Renderer
from visualiser.rendering.shot import Shot
from visualiser.scene.files.loading import imported


def outcomes_in(folder):
    """For each entry "clean", "warned" or "refused", and its reasons."""
    for path in sorted(folder.rglob("*.[pP][aA][rR]")):
        try:
            items = formats.items_in(path)
        except InputError:
            continue
        for item in items:
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always")
                try:
                    imported(path, item)
                except InputError as error:
                    outcome, reasons = "refused", [error]
                else:
                    outcome = "warned" if caught else "clean"
                    reasons = [each.message for each in caught]
            bare = (
                str(each).removeprefix(f"{path}: ").removeprefix(f"{item.name}: ")
                for each in reasons
            )
            yield (
                outcome,
                [re.sub(r"'.*'|(?<= )[0-9][0-9.e-]*", "…", each.split("\n")[0]) for each in bare],
            )


def references_in(folder):
    """Each scene with its slots."""
    with (folder / "references.tsv").open() as file, warnings.catch_warnings(action="ignore"):
        rows = list(csv.DictReader(file, delimiter="\t"))
        scenes = [visualiser.load(folder / row["par"], entry=row["entry"]) for row in rows]
    return [
        (scene, np.asarray(Image.open(folder / row["png"])))
        for scene, row in zip(scenes, rows, strict=True)
    ]


def agreement(renderer, scene, slots):
    return np.mean(renderer.data(Shot(scene, scene.duration, slots.shape[::-1]))["slots"] == slots)


def compare(folder):
    shares, times = [], []
    with screenless_context() as context:
        renderer = Renderer(Gpu(context))
        for scene, slots in references_in(folder):
            shot = Shot(scene, scene.duration, (640, 480))
            times.append(best_of(1, lambda shot=shot: renderer.pixels(shot)))
            shares.append(agreement(renderer, scene, slots))
            if shares[-1] < 0.95:
                print(f"{scene.title}: {shares[-1]:.1%} of its slots agree")
    print(f"{np.sum(np.array(shares) >= 0.9)} of {len(shares)} agree in 90% of their slots")
    print(
        f"640x480, with compiling: median {statistics.median(times):.2f} s, most {max(times):.1f} s"
    )


def main(folder):
    found = list(outcomes_in(folder))
    for outcome in ("clean", "warned", "refused"):
        own = [reasons for each, reasons in found if each == outcome]
        print(f"{outcome}: {len(own):,} of {len(found):,}, {len(own) / max(len(found), 1):.1%}")
        for reason, count in Counter(each for reasons in own for each in reasons).most_common(10):
            print(f"  {count:6,}  {reason}")
    if (folder / "references.tsv").exists():
        compare(folder)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
