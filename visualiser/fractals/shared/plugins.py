"""The register of kinds, and the plugins that add to it.

A plugin is any code outside this package that defines a kind: a script, a notebook, a file given
with `--plugin`, or an installed package with an entry point. No scene ever names a file of code.
"""

import hashlib
import inspect
import pkgutil
import re
import sys
import traceback
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from functools import cache, wraps
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Annotated, Any
from warnings import warn

from pydantic import TypeAdapter, ValidationError

from visualiser.core.errors import InputError, InputWarning, PluginError, excerpt
from visualiser.core.files import read_text
from visualiser.core.native.fingerprints import fingerprint
from visualiser.core.parameters.declaring import expectation
from visualiser.fractals.shared.checked_results import CHECKS

REGISTERED: dict[str, Any] = {}  # subclasses of Fractal, by their `kind`
FILES: dict[str, tuple[str, str]] = {}  # the path and text of each plugin file, by its module
FAULTS: dict[str, str] = {}  # why a plugin is left out, by its path or entry point

_BUILT_IN = "visualiser.fractals"


@cache
def import_built_in() -> None:
    for module in pkgutil.iter_modules(import_module(_BUILT_IN).__path__):
        import_module(f"{_BUILT_IN}.{module.name}")


@cache
def load_installed() -> None:
    """Import the packages that have an entry point. Their kinds replace none that is defined."""
    from importlib.metadata import entry_points  # slow, and built-in scenes do without

    earlier = dict(REGISTERED)
    for entry in entry_points(group="visualiser.kinds"):
        try:
            with _loading(entry.value):
                entry.load()
        except PluginError as error:
            FAULTS[entry.value] = str(error)
    REGISTERED.update(earlier)


def load_file(path: str, text: str | None = None) -> None:
    """Run a plugin file. A machine that lacks the file is given its `text`."""
    with _loading(path):
        text = read_text(Path(path)) if text is None else text
        module = ModuleType(f"visualiser_plugin_{hashlib.sha256(text.encode()).hexdigest()[:12]}")
        module.__file__ = path
        sys.modules[module.__name__] = module
        FILES[module.__name__] = (path, text)
        before = dict(REGISTERED)
        exec(compile(text, path, "exec"), vars(module))
        if before == REGISTERED:
            raise InputError('defines no kind. It needs a subclass of Fractal with kind = "NAME".')


@contextmanager
def _loading(plugin: str) -> Iterator[None]:
    """A plugin that fails leaves no kind behind. What it prints must not get into a piped film."""
    import_built_in()
    before = dict(REGISTERED)
    try:
        with blaming(plugin), redirect_stdout(sys.stderr):
            yield
    except PluginError:
        for name in REGISTERED.keys() - before.keys():
            del REGISTERED[name]
        REGISTERED.update(before)
        raise


@contextmanager
def blaming(plugin: str) -> Iterator[None]:
    """Turns any error, and `sys.exit`, into one that names the plugin and its line."""
    try:
        yield
    except PluginError:
        raise
    except (Exception, SystemExit) as error:
        lines = [
            f", line {line}"
            for frame, line in traceback.walk_tb(error.__traceback__)
            if plugin in (frame.f_code.co_filename, frame.f_globals.get("__name__"))
        ]
        cause = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        cause = cause.removeprefix(f"{plugin}: ").removesuffix(": ")
        raise PluginError(f"plugin {plugin}{''.join(lines[-1:])}: {cause}") from error


def plugin_of(module: str) -> str:
    """What a message calls the plugin whose module has this name."""
    if module in FILES or module == "__main__":
        return getattr(sys.modules[module], "__file__", module)
    return module


def register(kind: Any, base: type) -> None:
    """Called for each subclass of `base`. One with no `kind` of its own is a base for others."""
    if not kind.__module__.startswith("visualiser."):
        kind.plugin = plugin_of(kind.__module__)
        with blaming(kind.plugin):
            _check_declaration(kind)
            _convert_defaults(kind)
        kind.code_version = _code_version(kind)
        for name, method in list(vars(kind).items()):
            if inspect.isfunction(method) and name in vars(base) and not name.startswith("_"):
                setattr(kind, name, _guarded(method, name, kind.plugin))
    elif "kind" in vars(kind) and kind.kind in REGISTERED:
        raise TypeError(f"{kind.__name__} names the same kind as another class.")
    if "kind" in vars(kind):
        REGISTERED[kind.kind] = kind


def _check_declaration(kind: Any) -> None:
    advice = f'{kind.__name__} needs a line such as kind = "my-fractal"'
    missing = " and ".join(sorted(kind.__abstractmethods__))
    if "kind" in kind.model_fields:
        raise InputError(f"{advice}, with no type.")
    if "kind" not in vars(kind):
        if not (missing or hasattr(kind, "kind")):
            warn(f"plugin {kind.plugin}: {advice}, or no scene can name it.", InputWarning, 2)
        return
    if not (isinstance(kind.kind, str) and re.fullmatch(r"[a-z0-9_-]+", kind.kind)):
        raise InputError(f"{advice}, in small letters, not {excerpt(kind.kind)}.")
    import_built_in()
    if kind.kind in REGISTERED and not REGISTERED[kind.kind].plugin:
        raise InputError(f"'{kind.kind}' is a built-in kind. Choose another name.")
    if missing:
        raise InputError(f"{kind.__name__} needs to define {missing}.")


def _convert_defaults(kind: Any) -> None:
    """A float's default of 1 becomes 1.0, since keyframes glide only between values of one type."""
    for name in inspect.get_annotations(kind).keys() & kind.model_fields.keys():
        declared = kind.model_fields[name]
        if declared.is_required():
            raise InputError(f"{name}: needs a default, as in parameter(1.0, 'What it does.').")
        type_: Any = Annotated[declared.annotation, None, *declared.metadata]
        try:
            declared.default = TypeAdapter(type_).validate_python(declared.get_default())
        except ValidationError:
            raise InputError(f"{name}: its default must be {expectation(declared)}.") from None


def _code_version(kind: Any) -> str:
    """A digest of its methods and its files. With no file, as in a notebook, it is always new."""
    module = sys.modules.get(kind.__module__)
    path = Path(getattr(module, "__file__", None) or "")
    if not path.is_file():
        return uuid.uuid4().hex[:12]
    files = sorted(path.parent.rglob("*.py")) if getattr(module, "__package__", "") else [path]
    members = [member for name, member in vars(kind).items() if name != "plugin"]
    defaults = [declared.default for declared in kind.model_fields.values()]
    return fingerprint([kind.code_version, members, defaults], *files)


def _guarded(method: Callable[..., Any], name: str, plugin: str) -> Callable[..., Any]:
    @wraps(method)
    def call(*args: Any, **kwargs: Any) -> Any:
        with blaming(plugin):
            result = method(*args, **kwargs)
            return CHECKS[name](result, *args, **kwargs) if name in CHECKS else result

    return call
