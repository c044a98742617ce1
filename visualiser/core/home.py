"""Where the user's own files are."""

import os
from pathlib import Path

import platformdirs


class Home:
    """The platform's folders for the user's files. VISUALISER_HOME puts them all in one."""

    def __init__(self) -> None:
        one = os.environ.get("VISUALISER_HOME")
        system = platformdirs.PlatformDirs("visualiser", False)
        self.settings = (Path(one) if one else system.user_config_path) / "settings.toml"
        self.data = Path(one) if one else system.user_data_path
        self.cache = Path(one, "cache") if one else system.user_cache_path
        self.log = (Path(one) if one else system.user_log_path) / "show.log"
        self.scenes = self.data / "scenes"


def is_file(path: Path) -> bool:
    return os.path.isfile(path)  # noqa: PTH113 - `Path.is_file` raises in a folder that may not be read
