"""`taipan -m ensurepip`."""

import argparse
import sys

from . import bootstrap, version


def _parser():
    parser = argparse.ArgumentParser(prog="ensurepip", description="Install pip, from a wheel or from an index.")
    add = parser.add_argument
    add("--version", action="store_true", help="show which version of pip would be installed")
    add("-v", "--verbose", action="count", default=0, help="say more")
    add("-q", "--quiet", action="count", default=0, help="say less")
    add("-U", "--upgrade", action="store_true", help="replace a pip that is already installed")
    add("--user", action="store_true", help="install for this user alone")
    add("--root", help="install under this folder, as if it were the root")
    add("--altinstall", action="store_true", help="add only the command with the full version in its name")
    add("--default-pip", action="store_true", help="add the plain pip command too")
    add = parser.add_mutually_exclusive_group().add_argument
    add("--pip-wheel", metavar="FILE", help="install this wheel")
    add("--index-url", metavar="URL", help="fetch pip from this index, rather than from the one that pip would use")
    return parser


def _run():
    options = vars(_parser().parse_args())
    if options.pop("version"):
        print("pip", version())
    else:
        verbosity = options.pop("verbose") - options.pop("quiet")
        bootstrap(verbosity=verbosity, **options)


if __name__ == "__main__":
    try:
        _run()
    except (OSError, ValueError) as error:
        sys.exit(f"Error: {error}")
