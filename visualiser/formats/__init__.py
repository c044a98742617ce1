"""Other programs' files. Each holds named items, and each item gives the tables of a scene."""

from collections import Counter
from collections.abc import Callable, Iterable
from functools import lru_cache
from pathlib import Path

from visualiser.core.errors import InputError, excerpt, suggest
from visualiser.core.files import read_bytes
from visualiser.formats import deep_zoomers, flame_files, palette_files
from visualiser.formats.fractint import ifs_files, l_files, par_files
from visualiser.formats.item import Item, old_text

__all__ = ["Item", "is_foreign", "is_palette", "item_named", "items_in", "palette_in"]

_READERS: dict[str, Callable[[str, Path], Iterable[Item]]] = {
    ".l": l_files.items_of,
    ".ifs": ifs_files.items_of,
    ".par": par_files.items_of,
    ".frm": par_files.formula_items,
    ".kfr": deep_zoomers.kalles_items,
    ".f3.toml": deep_zoomers.fraktaler_items,
    **dict.fromkeys((".flame", ".flam3"), flame_files.items_of),
    **dict.fromkeys(palette_files.READERS, palette_files.items_of),
}


def is_foreign(path: Path) -> bool:
    return path.name.lower().endswith(tuple(_READERS))


def is_palette(path: Path) -> bool:
    return path.suffix.lower() in palette_files.READERS


def items_in(path: Path) -> list[Item]:
    """A file's items; at least one. Of those with one name, the second gets #2, and so on."""
    return _items_of(path, read_bytes(path))


@lru_cache(maxsize=2)
def _items_of(path: Path, raw: bytes) -> list[Item]:
    read = next(read for end, read in _READERS.items() if path.name.lower().endswith(end))
    items = []
    seen = Counter[str]()
    for item in read(old_text(raw), path):
        seen[item.name.lower()] += 1
        count = seen[item.name.lower()]
        items.append(item._replace(name=f"{item.name}#{count}") if count > 1 else item)
    if not items:
        raise InputError(f"{path}: holds no entry. One looks like: name {{ ... }}")
    return items


def item_named(path: Path, name: str) -> Item:
    items = items_in(path)
    for item in items:
        if item.name.lower() == name.strip().lower():
            return item
    hint = suggest(name, [item.name for item in items])
    raise InputError(f"{path}: there is no entry {excerpt(name)}. {hint}")


def palette_in(reference: str, folder: Path) -> tuple[str, ...] | None:
    """The colours of "file.map" or "file.ugr#entry"; None for text that names no palette file."""
    whole = Path(reference.replace("\\", "/"))
    name, _, entry = (str(whole), "", "") if is_palette(whole) else str(whole).partition("#")
    if not is_palette(Path(name)):
        return None
    path = folder / name
    item = item_named(path, entry) if entry else items_in(path)[0]
    try:
        return tuple(item.read(lambda warning: None)["colour"]["palette"])
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
