"""Files that map bytes to bytes. Of CPython's formats, those of dbm.sqlite3 and dbm.dumb can be opened."""

import os
from importlib import import_module

from . import dumb

__all__ = ["open", "whichdb", "error"]


class error(Exception):
    pass


_error = error
error = (_error, OSError)

_names = ["dbm.sqlite3", "dbm.dumb"]
_modules = {}
# The module for new databases. Programs set it, since there is no public way to choose one.
_defaultmod = None

_GNU_MAGIC = (0x13579ACE, 0x13579ACD, 0x13579ACF)


def whichdb(filename):
    """Name the module for a database: None if it cannot be read, and "" if its format is unknown."""
    path = os.fsencode(filename)
    if os.path.exists(path + b".pag") and os.path.exists(path + b".dir"):
        return "dbm.ndbm"
    try:
        with dumb.open_file(path + b".dir", "rb") as index:
            if index.read(1) in (b"", b"'", b'"') and os.path.exists(path + b".dat"):
                return "dbm.dumb"
    except OSError:
        pass
    try:
        with dumb.open_file(path, "rb") as file:
            header = file.read(16)
    except OSError:
        return "dbm.ndbm" if os.path.exists(path + b".db") else None
    if header == b"SQLite format 3\0":
        return "dbm.sqlite3"
    return "dbm.gnu" if int.from_bytes(header[:4], "little") in _GNU_MAGIC else ""


def _module(name):
    return _modules.get(name) or import_module(name)


def _create(file, flag, mode):
    if _defaultmod is not None:
        return _defaultmod.open(file, flag, mode)
    sqlite = _module("dbm.sqlite3")
    try:
        return sqlite.open(file, flag, mode)
    except sqlite.error as failure:
        # Where files cannot be locked, the refusal is not SQLite's own, and leaves an empty file.
        if hasattr(failure.__cause__, "sqlite_errorcode") or os.path.getsize(file) > 0:
            raise
    os.unlink(file)
    return dumb.open(file, flag, mode)


def open(file, flag="r", mode=0o666):
    """Open a database: "r" to read, "w" to write too, "c" to create it if need be, or "n" to start afresh."""
    kind = whichdb(file)
    # The files of dbm.dumb would hide a new database of another kind.
    if "n" in flag and kind != "dbm.dumb" or "c" in flag and kind is None:
        return _create(file, flag, mode)
    if kind is None:
        raise _error("db file doesn't exist; use 'c' or 'n' flag to create a new db")
    if kind == "":
        raise _error("db type could not be determined")
    if kind not in _names:
        raise _error(f"db type is {kind}, but the module is not available")
    return _module(kind).open(file, flag, mode)
