"""A show's own drives, controls and sound, which are for all its scenes."""

from visualiser.core.errors import InputError
from visualiser.scene.drives.music import Sound
from visualiser.scene.files.drive_tables import (
    NoSuchNumber,
    check_signals,
    controls_from,
    with_drives,
)
from visualiser.scene.files.validation import Values
from visualiser.scene.layer_keys import split_key
from visualiser.scene.model import Scene
from visualiser.scene.reacting import reacting


class ShowDrives:
    """A drive goes to every scene that has its number. It is a mistake only if none has."""

    def __init__(self, drives: Values, controls: Values, sound: Sound) -> None:
        controls_from(controls)  # so that a mistake is the show's, and not each scene's
        self.controls = {f"controls.{key}": value for key, value in controls.items()}
        self.sound = sound
        self._drives = dict(drives)
        self._used: set[str] = set()
        self._refusals: dict[str, InputError] = {}

    def over_all(self, layers: Scene) -> Scene:
        """The show's own layers, which take the drives that name them."""
        own = [key for key in self._drives if split_key(key)[0] in layers.layers]
        layers = with_drives(layers, {key: self._drives.pop(key) for key in own})
        check_signals(layers)
        return self._in_time(layers)

    def given_to(self, scene: Scene, react: bool) -> Scene:
        for key, text in self._drives.items():
            try:
                scene = with_drives(scene, {key: text})
                self._used.add(key)
            except NoSuchNumber as error:
                self._refusals.setdefault(key, error)
        check_signals(scene)
        return self._in_time(reacting(scene) if react else scene)

    def check_all_used(self) -> None:
        for key, error in self._refusals.items():
            if key not in self._used:
                raise error

    def _in_time(self, scene: Scene) -> Scene:
        """With the show's tempo. Its file is heard from wherever the scene happens to begin."""
        if self.sound == Sound():
            return scene
        sound = Sound(tempo=self.sound.tempo, beats_per_bar=self.sound.beats_per_bar)
        return scene.model_copy(update={"sound": sound})
