"""Finds the Python half of tkinter, and turtle, in an installed CPython. Taipan's library archive has neither."""

import functools
import os
import sys

_VARIABLE = "TAIPAN_TKINTER"
_OLDEST_MINOR = 11

_PREFIXES = ("/usr", "/usr/local", "/opt/homebrew")
# Each of these holds a folder for every version that is installed.
_COLLECTIONS = ("~/.pyenv/versions", "~/.local/share/uv/python", "/Library/Frameworks/Python.framework/Versions")

_ADVICE = (
    f"tkinter needs its Python half, from CPython 3.{_OLDEST_MINOR} or later. Install one with Tk (on Debian and Ubuntu, "
    f"the package python3-tk), or set {_VARIABLE} to the folder that holds its tkinter folder and turtle.py"
)


def _entries(folder):
    try:
        return [os.path.join(folder, name) for name in sorted(os.listdir(folder))]
    except OSError:
        return []


def _prefixes():
    for folder in os.get_exec_path():
        # A relative entry would make the working directory a source of library code.
        if os.path.isabs(folder):
            yield os.path.dirname(os.path.dirname(os.path.realpath(os.path.join(folder, "python3"))))
    yield from _PREFIXES
    for collection in _COLLECTIONS:
        yield from _entries(os.path.expanduser(collection))


def _has_tkinter(folder):
    """The test is for a file that Taipan's own stand-in lacks."""
    return os.path.isfile(os.path.join(folder, "tkinter", "constants.py"))


def _installed():
    """Each CPython's library that has tkinter, with its minor version."""
    for prefix in dict.fromkeys(_prefixes()):
        for folder in _entries(os.path.join(prefix, "lib")) + _entries(os.path.join(prefix, "lib64")):
            stem, _, minor = os.path.basename(folder).partition(".")
            if stem == "python3" and minor.isdecimal() and int(minor) >= _OLDEST_MINOR and _has_tkinter(folder):
                yield int(minor), folder


@functools.cache
def _search():
    # A later version may use what Taipan does not have, so it comes last.
    ours = sys.version_info.minor
    found = min(_installed(), key=lambda entry: (entry[0] > ours, abs(entry[0] - ours)), default=None)
    return found and found[1]


def _named():
    named = os.environ.get(_VARIABLE)
    if not named:
        return None
    named = os.path.abspath(named)
    for folder in named, os.path.dirname(named):
        if _has_tkinter(folder):
            return folder
    raise ModuleNotFoundError(f"{_VARIABLE} is {named!r}, which has no tkinter folder", name="tkinter")


def native_folder():
    """Where that CPython would keep a Tcl/Tk of its own, or None."""
    folder = _named() or _search()
    return folder and os.path.dirname(folder)


def become(name, *parts):
    """Turn the module that is being imported into CPython's file of this path, and run that."""
    import _tkinter  # Its reason for failing is the one to give.
    from importlib.util import spec_from_file_location

    folder = _named() or _search()
    if folder is None:
        raise ModuleNotFoundError(_ADVICE, name=name)
    path = os.path.join(folder, *parts)
    if not os.path.isfile(path):
        raise ModuleNotFoundError(f"No module named {name!r}: {path} does not exist", name=name)
    module = sys.modules[name]
    spec = spec_from_file_location(name, path)
    # The import system is using the present spec, so that is changed and not replaced.
    for field in "origin", "loader", "cached", "submodule_search_locations":
        setattr(module.__spec__, field, getattr(spec, field))
    vars(module).update(__file__=path, __cached__=spec.cached, __loader__=spec.loader, __doc__=None)
    if spec.submodule_search_locations is not None:
        module.__path__ = spec.submodule_search_locations
    spec.loader.exec_module(module)
