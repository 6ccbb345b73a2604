"""Files that map bytes to bytes. Of CPython's formats, only that of dbm.dumb can be opened."""

import os

from . import dumb

__all__ = ["open", "whichdb", "error"]


class error(Exception):
    pass


_error = error
error = (_error, OSError)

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


def open(file, flag="r", mode=0o666):
    """Open a database: "r" to read, "w" to write too, "c" to create it if need be, or "n" to start afresh."""
    kind = None if "n" in flag else whichdb(file)
    if kind is None and "c" not in flag and "n" not in flag:
        raise _error("db file doesn't exist; use 'c' or 'n' flag to create a new db")
    if kind == "":
        raise _error("db type could not be determined")
    if kind not in (None, "dbm.dumb"):
        raise _error(f"db type is {kind}, but the module is not available")
    return dumb.open(file, flag, mode)
