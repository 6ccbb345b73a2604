"""Installs a wheel of pip, as pip would. Having pip do it would mean compiling most of it, only to throw that away."""

import base64
import contextlib
import csv
import hashlib
import os
import re
import shlex
import shutil
import sys
import zipfile
from pathlib import Path

WHEEL_NAME = re.compile(r"pip-([^-]+)-(?:py2\.)?py3-none-any\.whl")

# The kernel reads no more of a "#!" line, and splits it at a space.
_LONGEST_SHEBANG = 127


def release_numbers(version):
    return tuple(map(int, re.match(r"[\d.]*", version)[0].replace(".", " ").split()))


def check_wheel(path):
    """Return the version of pip in a wheel, or raise."""
    with open(path, "rb") as file:
        name = WHEEL_NAME.fullmatch(os.path.basename(path))
        if name is None or not zipfile.is_zipfile(file):
            raise ValueError(f"{os.fspath(path)} is not a wheel of pip, such as pip-25.3-py3-none-any.whl")
    return name[1]


def read_wheel(path):
    """Return the content of each file, by its name. Nothing is installed from a wheel that is not sound throughout."""
    metadata = f"pip-{check_wheel(path)}.dist-info"
    try:
        with zipfile.ZipFile(path) as archive:
            files = {entry.filename: archive.read(entry) for entry in archive.infolist() if not entry.is_dir()}
    except Exception as error:
        raise ValueError(f"{os.fspath(path)} is damaged: {error}") from error
    for name in files:
        top, *rest = re.split(r"[/\\]", name)
        if top not in ("pip", metadata) or ".." in rest:
            raise ValueError(f"{os.fspath(path)} holds {name}, which is no part of pip")
    if "pip/__main__.py" not in files or f"{metadata}/METADATA" not in files:
        raise ValueError(f"{os.fspath(path)} does not hold all of pip")
    return metadata, files


def installed_versions(packages):
    return [folder.name.removeprefix("pip-").removesuffix(".dist-info") for folder in packages.glob("pip-*.dist-info")]


def _uninstall(packages):
    for folder in [packages / "pip", *packages.glob("pip-*.dist-info")]:
        with contextlib.suppress(FileNotFoundError):
            shutil.rmtree(folder)


def _shebang():
    line = f"#!{sys.executable}"
    if len(os.fsencode(line)) <= _LONGEST_SHEBANG and not re.search(r"\s", line):
        return line
    # The shell runs the second line, and to Python it begins a string.
    return f"#!/bin/sh\n'''exec' {shlex.quote(sys.executable)} \"$0\" \"$@\"\n' '''"


def _command(name):
    """The name and the content of a script that runs pip."""
    if os.name == "nt":
        return f"{name}.cmd", os.fsencode(f'@"{sys.executable}" -m pip %*\r\n')
    body = 'import runpy\n\nif __name__ == "__main__":\n    runpy.run_module("pip", run_name="__main__")\n'
    return name, os.fsencode(f"{_shebang()}\n{body}")


def install(wheel, packages, scripts, commands):
    """Put pip in the folder `packages`, in place of any that is there, and its commands in the folder `scripts`."""
    metadata, contents = read_wheel(wheel)
    record = packages / metadata / "RECORD"
    files = {packages / name: content for name, content in contents.items()}
    files.pop(record, None)
    files[record.with_name("INSTALLER")] = b"ensurepip\n"
    launchers = {scripts / name: content for name, content in map(_command, commands)}
    _uninstall(packages)
    rows = [_write(path, content, packages) for path, content in (files | launchers).items()]
    for path in launchers:
        path.chmod(0o755)
    with open(record, "w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([*rows, (f"{metadata}/RECORD", "", "")])


def _write(path, content, packages):
    """Return the file's row of RECORD, by which pip can later remove it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.unlink(missing_ok=True)
    path.write_bytes(content)
    digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
    return Path(os.path.relpath(path, packages)).as_posix(), f"sha256={digest}", len(content)
