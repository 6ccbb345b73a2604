"""A database in one SQLite file, in the format of CPython's module of this name."""

import os
import sqlite3
from collections.abc import MutableMapping

__all__ = ["error", "open"]

_SCHEMA = "CREATE TABLE IF NOT EXISTS Dict (key BLOB UNIQUE NOT NULL, value BLOB NOT NULL)"
_URI_SAFE = frozenset(b"abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789/:._-~")


class error(OSError):
    pass


def _normalize_uri(path):
    """The URI of a path, with nothing in it that SQLite would take for a query."""
    names = os.path.join(os.getcwd(), path).replace(os.sep, "/").split("/")
    tidy = os.fsencode("".join(f"/{name}" for name in names if name not in ("", ".")))
    return "file:" + "".join(chr(byte) if byte in _URI_SAFE else f"%{byte:02X}" for byte in tidy)


def _is_frozen(path):
    """Whether the file is all there is, and we could not make the log's files that a reader needs beside it."""
    is_writable = os.access(path, os.W_OK) and os.access(os.path.dirname(path) or ".", os.W_OK)
    return not is_writable and not os.path.exists(f"{path}-wal")


def _create(path, flag, mode):
    if flag == "n":
        # A log that was left behind would be replayed into the new file.
        for name in (path, f"{path}-wal", f"{path}-shm", f"{path}-journal"):
            if os.path.lexists(name):
                os.unlink(name)
    if not os.path.exists(path):
        os.close(os.open(path, os.O_CREAT | os.O_WRONLY, mode))


class _Database(MutableMapping):
    _connection = None
    _was_opened = False

    def __init__(self, path, /, *, flag, mode):
        if self._was_opened:
            raise error("DBM object does not support reinitialization")
        if flag not in ("r", "w", "c", "n"):
            raise ValueError(f"Flag must be one of 'r', 'w', 'c', or 'n', not {flag!r}")
        self._was_opened = True
        path = os.fsdecode(path)
        if path and flag in "cn":
            _create(path, flag, mode)
        uri = _normalize_uri(path) + ("?mode=ro&immutable=1" if _is_frozen(path) else "?mode=rw")
        try:
            self._connection = sqlite3.connect(uri, uri=True, autocommit=True, check_same_thread=False)
            self._set_up(flag)
        except sqlite3.Error as failure:
            self.close()
            raise error(str(failure)) from failure

    def _set_up(self, flag):
        if flag == "r":
            self._connection.execute("PRAGMA query_only = on")
            return
        try:
            # Each store is a transaction, which a log makes cheap.
            self._connection.executescript("PRAGMA journal_mode = wal; PRAGMA synchronous = normal")
        except sqlite3.OperationalError:
            pass
        if flag != "w":
            self._connection.execute(_SCHEMA)

    def _check_open(self):
        if self._connection is None:
            raise error("DBM object has already been closed")

    def _run(self, sql, *parameters):
        """Returns the rows, and how many were changed."""
        self._check_open()
        try:
            cursor = self._connection.execute(sql, parameters)
            return cursor.fetchall(), cursor.rowcount
        except sqlite3.Error as failure:
            raise error(str(failure)) from failure

    def __len__(self):
        [(count,)], _ = self._run("SELECT count(key) FROM Dict")
        return count

    def keys(self):
        rows, _ = self._run("SELECT key FROM Dict")
        return [key for (key,) in rows]

    def __iter__(self):
        for key in self.keys():
            self._check_open()
            yield key

    def __getitem__(self, key):
        rows, _ = self._run("SELECT value FROM Dict WHERE key = CAST(? AS BLOB)", key)
        if not rows:
            raise KeyError(key)
        return rows[0][0]

    def __setitem__(self, key, value):
        self._run("REPLACE INTO Dict (key, value) VALUES (CAST(? AS BLOB), CAST(? AS BLOB))", key, value)

    def __delitem__(self, key):
        _, count = self._run("DELETE FROM Dict WHERE key = CAST(? AS BLOB)", key)
        if count == 0:
            raise KeyError(key)

    def clear(self):
        self._run("DELETE FROM Dict")

    def sync(self):
        """Do nothing, since every change is committed at once. Programs written for dbm.dumb call this."""

    def close(self):
        connection, self._connection = self._connection, None
        if connection is not None:
            connection.close()

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.close()


def open(filename, /, flag="r", mode=0o666):
    """Open a database: "r" to read, "w" to write too, "c" to create it if need be, or "n" to start afresh."""
    return _Database(filename, flag=flag, mode=mode)
