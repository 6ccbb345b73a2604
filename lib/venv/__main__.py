"""`taipan -m venv`."""

import argparse
import os
import subprocess
import sys

from . import EnvBuilder


def _parser():
    parser = argparse.ArgumentParser(prog="venv", description="Make virtual environments whose python is Taipan.")
    add = parser.add_argument
    add("folders", metavar="ENV_DIR", nargs="+", help="where to make one")
    add("--system-site-packages", action="store_true", help="let it see the packages installed beside Taipan")
    add("--prompt", help="the name that an active environment shows in the shell's prompt")
    add("--upgrade-deps", action="store_true", help="upgrade pip to the newest release")
    add(
        "--without-scm-ignore-files",
        dest="scm_ignore_files",
        action="store_const",
        const=(),
        default=("git",),
        help="write no .gitignore",
    )
    add = parser.add_mutually_exclusive_group().add_argument
    add("--clear", action="store_true", help="first remove everything in the folder")
    add("--upgrade", action="store_true", help="point an existing environment at this Taipan")
    add = parser.add_mutually_exclusive_group().add_argument
    add("--symlinks", action="store_true", default=os.name != "nt", help="make python a link (the default on Unix)")
    add("--copies", dest="symlinks", action="store_false", help="make python a script")
    add = parser.add_mutually_exclusive_group().add_argument
    add("--without-pip", dest="with_pip", action="store_false", help="do not install pip")
    add("--pip-wheel", metavar="FILE", help="install pip from this wheel")
    add("--index-url", metavar="URL", help="fetch pip from this index, rather than from the one that pip would use")
    return parser


def make_environments(args=None):
    options = vars(_parser().parse_args(args))
    folders = options.pop("folders")
    builder = EnvBuilder(**options)
    for folder in folders:
        builder.create(folder)


if __name__ == "__main__":
    try:
        make_environments()
    except subprocess.CalledProcessError:
        # The child has said why, and its command line may hold an index's password.
        sys.exit("Error: the environment was made, but pip could not be installed or upgraded in it")
    except (OSError, ValueError) as error:
        sys.exit(f"Error: {error}")
