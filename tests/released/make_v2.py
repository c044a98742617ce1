"""Makes v2/. It is run only with the released commit, 1df5b39, and never to mend a test.

From the root of the clone: python -m tests.released.make_v2

Its inputs are typed/, home/settings.toml and scenes/, which it saves again as the release does.
upgraded/ is v1/scenes/, saved in the same way.
"""

import shutil
import tempfile
from pathlib import Path

from tests.released.make import keep, play
from tests.released.using import FLAME, STEPS, V1, V2, drawn, filmed, run, stop_part_way, tone_in

SAVED = V2 / "saved"
SCENES = V2 / "scenes"


def save_scenes():
    for scene in SCENES.glob("*.toml"):
        run("convert", scene, "--overwrite -o", scene)
    for scene in V1.glob("scenes/*.toml"):
        run("convert", scene, "-o", V2 / "upgraded" / scene.name)
    run("convert", V2 / "typed/entries.par", "-o", SAVED / "converted.toml")
    run("convert", FLAME, "-o", SAVED / "converted.flame")


def save_pictures_and_films(scratch):
    for suffix in ("png", "jpg", "tif"):
        run("render", STEPS, "--size 12x8mm --dpi 100 --time 3 -o", SAVED / f"still.{suffix}")
    run("render", STEPS, "--size 24x16 --time 3 --depth 16 --transparent -o", SAVED / "still16.png")
    run("render", SCENES / "lsystem-steps.toml", "--size A6 --margin 5 -o", SAVED / "paper.svg")
    run("render", SCENES / "lsystem-steps.toml", "--size A6 --plot -o", SAVED / "plot.svg")
    for suffix in ("mp4", "webm", "mov", "gif"):
        run("record", STEPS, "--size 48x32 --fps 1 -o", SAVED / f"film.{suffix}")
    flags = "--size 48x32 --fps 4 --duration 0.25 --audio"
    run("record", STEPS, flags, tone_in(scratch, 1), "-o", SAVED / "film-with-sound.mp4")
    stop_part_way(STEPS, SAVED / "film-stopped.mp4", fps=10, size=(48, 32))
    flags = "--size 48x32 --dive --pace 15 --reuse --fps 1"
    run("record", SCENES / "steps-deep.toml", flags, "-o", SAVED / "dive.mp4")
    run("record", STEPS, "--size 48x32 --fps 2 --duration 2 --loop -o", V2 / "frames")


def save_sessions(scratch):
    def session(scene, script):
        play(scratch, scene, script, SAVED)

    session(STEPS, "1 press end; 2 hold e 0.3; 4 press s; 4 press ctrl+shift+s")
    session(FLAME, "1 press end; 3 press r; 3.2 hold + 0.4; 3.7 press ctrl+p; 4.2 press r")
    session(SCENES / "follows.toml", f"1 press end; 2 press r; 3.5 drop {STEPS}; 5 quit")
    session(V2 / "typed/place.toml", "2 press d; 2.5 press space; 3 press ctrl+s")
    gradient = "1 press w; 1.1 press right; 1.2 hold shift+right 0.8; 2.1 press return; 2.2 press w"
    slots = "2.5 press ctrl+alt+2; 2.6 hold - 0.2; 4 press ctrl+3; 4.1 hold q 0.5; 6 quit"
    play(V2 / "home", SCENES / "flame-morph.toml", f"{gradient}; {slots}", SAVED)


def main(scratch):
    for made in ("saved", "upgraded", "frames", "pictures", "home/slots", "home/palettes"):
        shutil.rmtree(V2 / made, ignore_errors=True)
    save_scenes()
    save_pictures_and_films(scratch)
    save_sessions(scratch)

    patterns = ("scenes/*", "saved/*", "typed/*", "frames/*1.png", "home/slots/*", "home/last.toml")
    for path in (path for each in patterns for path in V2.glob(each)):
        if not path.name.startswith(("take", "show", "font-show", "dive", "film", "still")):
            keep(drawn(path), path, V2)
    keep(drawn(SAVED / "still.png"), SAVED / "still.png", V2)
    for path in (V2 / "typed/show.toml", *SAVED.glob("take-*-001.toml"), *SAVED.glob("dive*")):
        keep(filmed(path, scratch / path.name.replace(".", "-")), path, V2)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
