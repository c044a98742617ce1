"""Makes v1/. It is run only with the released commit, 03ef395, and never to mend a test.

From the root of the clone: python -m tests.released.make

Its inputs are typed/, home/settings.toml and scenes/, which it saves again as the release does.
"""

import os
import shutil
import tempfile
from pathlib import Path

from tests.released.using import CURVE, V1, drawn, filmed, run

SAVED = V1 / "saved"


def play(home, scene, script, saved=SAVED):
    os.environ["VISUALISER_HOME"] = str(home)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "script.txt")
        path.write_text(script.replace("; ", "\n"))
        run("run", scene, "--headless --size 96x54 --script", path, "--output-dir", saved)


def keep(picture, path, release=V1):
    reference = release / "pictures" / f"{path.relative_to(release)}.png"
    reference.parent.mkdir(parents=True, exist_ok=True)
    picture.save(reference, optimize=True)


def main(scratch):
    for made in ("saved", "frames", "pictures", "home/slots", "home/palettes"):
        shutil.rmtree(V1 / made, ignore_errors=True)
    for scene in V1.glob("scenes/*.toml"):
        run("convert", scene, "--overwrite -o", scene)

    for suffix in ("png", "jpg", "tif", "svg"):
        run("render", CURVE, "--size 48x32 --time 3 -o", SAVED / f"still.{suffix}")
    for suffix in ("mp4", "webm", "mov", "gif"):
        run("record", CURVE, "--size 48x32 --fps 1 -o", SAVED / f"film.{suffix}")
    run("record", CURVE, "--size 48x32 --fps 2 --duration 2 -o", V1 / "frames")

    play(scratch, V1 / "scenes/keyframes.toml", "1 hold e 0.3; 3 press s; 3 press ctrl+s")
    play(scratch, CURVE, "2 press r; 2.2 hold + 0.4; 2.6 press p; 2.7 hold q 0.3; 3.2 press r")
    other = V1 / "scenes/pythagoras.toml"
    play(scratch, V1 / "scenes/sunflower.toml", f"1 press end; 2 press r; 2.5 drop {other}; 4 quit")
    play(
        V1 / "home",
        V1 / "scenes/keyframes.toml",
        "1 press ctrl+alt+2; 1.1 hold - 0.2; 3 press p; 3 press ctrl+3; 3.1 hold q 0.5; 5 press p",
    )

    patterns = ("scenes/*", "saved/*", "frames/*3.png", "typed/scene.toml", "home/slots/*")
    for path in [V1 / "home/last.toml", *(p for each in patterns for p in V1.glob(each))]:
        if not path.name.startswith("take"):
            keep(drawn(path), path)
    for path in (V1 / "typed/show.toml", *SAVED.glob("take-*-001.toml")):
        keep(filmed(path, scratch / path.stem), path)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
