"""Plays scripts that never use `with`, and reports what they read and what they leave on the disk."""

import gc
import gzip
import json
import os
import pathlib
import sys
import tempfile
import warnings
import zipfile


class Script:
    """Where a writer is still alive, its buffering is its own affair, so it is flushed before its file is looked at."""

    def __init__(self, folder):
        self.folder = folder
        self.variables = {}
        self.seen = []
        self.count = 0

    def text(self):
        self.count += 1
        return f"<{self.count:04}>"

    def path(self, name, spared=None):
        for variable, file in self.variables.items():
            if variable != spared:
                file.flush()
        return os.path.join(self.folder, name)

    def open(self, variable, name, mode):
        # The writer that an append replaces is dropped with its data still in its buffer.
        self.variables[variable] = open(self.path(name, variable if mode == "a" else None), mode)

    def write(self, variable):
        self.path("", variable)
        if variable in self.variables:
            self.variables[variable].write(self.text())

    def drop(self, variable):
        self.variables.pop(variable, None)

    def close(self, variable):
        if variable in self.variables:
            self.variables.pop(variable).close()

    def checkpoints(self, name, count):
        for _ in range(count):
            file = open(self.path(name), "w")
            file.write(self.text())

    def print(self, name):
        print(self.text(), file=open(self.path(name), "a"))

    def dump(self, name):
        json.dump([self.text()], open(self.path(name), "w"))

    def write_bytes(self, name, mode):
        pathlib.Path(self.path(name)).open(mode + "b").write(self.text().encode())

    def write_managed(self, name):
        with open(self.path(name), "a") as file:
            file.write(self.text())

    def rename(self, name, new_name):
        os.replace(self.path(name), self.path(new_name))

    def read(self, name):
        self.seen.append(open(self.path(name)).read())

    def size(self, name):
        self.seen.append(os.path.getsize(self.path(name)))

    def gzip(self):
        gzip.open(self.path("packed.gz"), "at").write(self.text())

    def zip(self):
        zipfile.ZipFile(self.path("packed.zip"), "a").writestr(self.text(), "content")

    def unpack(self):
        self.seen.append(content_of(self.path("packed.gz")))
        self.seen.append(content_of(self.path("packed.zip")))

    def collect(self):
        gc.collect()


def content_of(path):
    if path.endswith(".zip"):
        with zipfile.ZipFile(path) as archive:
            return archive.namelist()
    with (gzip.open if path.endswith(".gz") else open)(path, "rt") as file:
        return file.read()


def play(steps):
    with tempfile.TemporaryDirectory() as folder:
        script = Script(folder)
        for name, *args in steps:
            try:
                getattr(script, name)(*args)
            except FileNotFoundError:
                script.seen.append(None)
        script.variables.clear()
        return [script.seen, {name: content_of(os.path.join(folder, name)) for name in os.listdir(folder)}]


def main(scripts):
    warnings.simplefilter("ignore", ResourceWarning)
    return [play(steps) for steps in scripts]


if __name__ == "__main__":
    print(json.dumps(main(json.load(sys.stdin))))
