"""Installs pip. Taipan bundles none, so it comes from a wheel that the user names, or from a package index."""

import os
import sys
import sysconfig
import tempfile
from pathlib import Path

from . import _wheel

__all__ = ["bootstrap", "version"]

_WHEEL_VARIABLE = "TAIPAN_PIP_WHEEL"


def _open_index(url):
    from ._index import Index

    return Index(url)


def version():
    """Return the version of pip that `bootstrap()` would install. Unless a wheel is named, this asks the index."""
    wheel = os.environ.get(_WHEEL_VARIABLE)
    return _wheel.check_wheel(wheel) if wheel else _open_index(None).newest_pip().version


def _destination(kind, root, user):
    if user and sys.prefix != sys.base_prefix:
        raise ValueError("a virtual environment has no folder for the user's own packages")
    path = Path(sysconfig.get_path(kind, sysconfig.get_preferred_scheme("user" if user else "prefix")))
    return Path(root, path.relative_to(path.anchor)) if root else path


def bootstrap(
    *,
    root=None,
    upgrade=False,
    user=False,
    altinstall=False,
    default_pip=False,
    verbosity=0,
    pip_wheel=None,
    index_url=None,
):
    """Install pip for this interpreter, or under the folder `root`.

    It comes from the first of `pip_wheel`, `index_url`, the wheel in TAIPAN_PIP_WHEEL, and the index that pip would use.
    """
    if altinstall and default_pip:
        raise ValueError("Cannot use altinstall and default_pip together")
    sys.audit("ensurepip.bootstrap", root)
    packages, scripts = (_destination(kind, root, user) for kind in ("purelib", "scripts"))
    commands = ["pip{}.{}".format(*sys.version_info)] + ["pip3"] * (not altinstall) + ["pip"] * bool(default_pip)
    if pip_wheel is None and index_url is None:
        pip_wheel = os.environ.get(_WHEEL_VARIABLE) or None
    present = max(_wheel.installed_versions(packages), key=_wheel.release_numbers, default=None)
    outcome = f"pip {present} is already in {packages}"
    if present is None or upgrade:
        with tempfile.TemporaryDirectory() as folder:
            wheel = _open_index(index_url).download_pip(folder) if pip_wheel is None else pip_wheel
            offered = _wheel.check_wheel(wheel)
            if present is None or _wheel.release_numbers(offered) >= _wheel.release_numbers(present):
                _wheel.install(wheel, packages, scripts, commands)
                outcome = f"Installed pip {offered} in {packages}"
    if verbosity >= 0:
        print(outcome)
