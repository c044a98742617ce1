"""Where the user last quit, for `--resume`."""

from visualiser.core.errors import InputError
from visualiser.core.files import writing
from visualiser.core.home import Home, is_file
from visualiser.scene.files.loading import load_scene
from visualiser.scene.files.saving import scene_text
from visualiser.scene.model import Scene

_NAME = "last.toml"


def read_last_scene(home: Home) -> Scene:
    if not is_file(home.data / _NAME):
        raise InputError("there is nothing to resume: no session has been kept yet.")
    return load_scene(home.data / _NAME)


def write_last_scene(home: Home, scene: Scene) -> None:
    with writing(home.data / _NAME) as file:
        file.write(scene_text(scene).encode())
