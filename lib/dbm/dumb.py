"""A database in two plain files, in the format of CPython's module of this name.

NAME.dat holds the values, each starting on a block boundary. NAME.dir has a line for each, `'key', (offset, size)`, in
Latin-1. A later line overrides an earlier one, so a store only appends to the index, which sync() then tidies.
"""

import os
from builtins import open as open_file
from collections.abc import MutableMapping

__all__ = ["error", "open"]

error = OSError

_BLOCK = 512


def _in_blocks(size):
    return -(-size // _BLOCK) * _BLOCK


def _as_key(key):
    return key.encode() if isinstance(key, str) else key


def _as_stored(value, what):
    if not isinstance(value, (str, bytes, bytearray)):
        raise TypeError(f"{what} must be bytes or strings")
    return bytes(_as_key(value))


def _index_line(key, place):
    return f"{key.decode('latin-1')!r}, {place!r}\n".encode("latin-1")


class _Database(MutableMapping):
    _places = None

    def __init__(self, path, flag, mode):
        self._data_path = path + b".dat"
        self._index_path = path + b".dir"
        self._mode = mode
        self._is_readonly = flag == "r"
        self._is_untidy = False
        if flag in "cn":
            for name in (self._index_path, self._data_path):
                self._open(name, "wb" if flag == "n" else "ab").close()
        os.stat(self._data_path)
        self._places = self._read_index()

    def _open(self, path, how):
        return open_file(path, how, opener=lambda path, flags: os.open(path, flags, self._mode))

    def _read_index(self):
        from ast import literal_eval

        with self._open(self._index_path, "rb") as index:
            entries = [literal_eval(line.decode("latin-1")) for line in index]
        return {key.encode("latin-1"): place for key, place in entries}

    def _index(self, writing=False):
        if writing and self._is_readonly:
            raise error("The database is opened for reading only")
        if self._places is None:
            raise error("DBM object has already been closed")
        return self._places

    def __len__(self):
        return len(self._index())

    def __iter__(self):
        return iter(self._index())

    def __contains__(self, key):
        return _as_key(key) in self._index()

    def keys(self):
        return list(self)

    def items(self):
        return [(key, self[key]) for key in self]

    def __getitem__(self, key):
        offset, size = self._index()[_as_key(key)]
        with self._open(self._data_path, "rb") as data:
            data.seek(offset)
            return data.read(size)

    def __setitem__(self, key, value):
        places = self._index(writing=True)
        key, value = _as_stored(key, "keys"), _as_stored(value, "values")
        with self._open(self._data_path, "r+b") as data:
            offset, old_size = places.get(key, (None, 0))
            if offset is None or len(value) > _in_blocks(old_size):
                offset = _in_blocks(data.seek(0, os.SEEK_END))
            data.seek(offset)
            data.write(value)
        self._is_untidy |= key in places
        places[key] = (offset, len(value))
        with self._open(self._index_path, "ab") as index:
            index.write(_index_line(key, places[key]))

    def __delitem__(self, key):
        del self._index(writing=True)[_as_key(key)]
        self._is_untidy = True
        self.sync()

    def sync(self):
        """Rewrite the index, whole or not at all, without the lines that no longer hold."""
        if self._places is None or not self._is_untidy:
            return
        draft = self._index_path + b".new"
        with self._open(draft, "wb") as index:
            index.writelines(_index_line(key, place) for key, place in self._places.items())
        os.replace(draft, self._index_path)
        self._is_untidy = False

    def close(self):
        try:
            self.sync()
        finally:
            self._places = None

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.close()


def open(file, flag="c", mode=0o666):
    """Open a database: "r" to read, "w" to write too, "c" to create it if need be, or "n" to start afresh."""
    if flag not in ("r", "w", "c", "n"):
        raise ValueError("Flag must be one of 'r', 'w', 'c', or 'n'")
    return _Database(os.fsencode(file), flag, mode)
