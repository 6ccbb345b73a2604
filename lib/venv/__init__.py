"""Virtual environments: folders with packages of their own, and a `python` that is Taipan."""

import json
import os
import shlex
import shutil
import subprocess
import sys
import sysconfig
import types

from . import _activation

CORE_VENV_DEPS = ("pip",)

_ON_WINDOWS = os.name == "nt"


def _write(path, text, *, executable=False):
    # Writing through a link that is already there would change the interpreter that it leads to.
    _remove(path)
    with open(path, "w", encoding="utf-8", errors="surrogateescape") as file:
        file.write(text)
    if executable:
        os.chmod(path, 0o755)


def _remove(path):
    if os.path.lexists(path):
        os.remove(path)


def _make_folder(path):
    if os.path.lexists(path) and not os.path.isdir(path):
        raise ValueError(f"Unable to create directory {path!r}")
    os.makedirs(path, exist_ok=True)


class EnvBuilder:
    """Makes environments. A subclass can change any of the steps that `create` takes.

    Beyond CPython's options, `pip_wheel` and `index_url` say where pip comes from; see `ensurepip.bootstrap`.
    """

    def __init__(
        self,
        system_site_packages=False,
        clear=False,
        symlinks=False,
        upgrade=False,
        with_pip=False,
        prompt=None,
        upgrade_deps=False,
        *,
        scm_ignore_files=frozenset(),
        pip_wheel=None,
        index_url=None,
    ):
        self.system_site_packages = system_site_packages
        self.clear = clear
        self.symlinks = symlinks
        self.upgrade = upgrade
        self.with_pip = with_pip
        self.prompt = os.path.basename(os.getcwd()) if prompt == "." else prompt
        self.upgrade_deps = upgrade_deps
        self.scm_ignore_files = frozenset(name.lower() for name in scm_ignore_files)
        self.pip_wheel = pip_wheel
        self.index_url = index_url

    def create(self, env_dir):
        """Make an environment in the folder, or bring the one that is there up to date."""
        if not sys._base_executable:
            raise ValueError("a virtual environment needs the taipan command, and this interpreter is embedded")
        if self.with_pip and self.pip_wheel is not None:
            from ensurepip._wheel import check_wheel

            # Before anything is cleared.
            check_wheel(self.pip_wheel)
        context = self.ensure_directories(os.path.abspath(env_dir))
        for system in self.scm_ignore_files:
            getattr(self, f"create_{system}_ignore_file")(context)
        self.create_configuration(context)
        self.setup_python(context)
        if not self.upgrade:
            self.setup_scripts(context)
        if self.with_pip:
            self._setup_pip(context)
        if not self.upgrade:
            self.post_setup(context)
        if self.upgrade_deps:
            self.upgrade_dependencies(context)

    def clear_directory(self, path):
        """Remove everything in the folder."""
        for entry in list(os.scandir(path)):
            (shutil.rmtree if entry.is_dir(follow_symlinks=False) else os.remove)(entry.path)

    def ensure_directories(self, env_dir):
        """Make the folders, and return the context that the other steps take: an object that holds their paths."""
        env_dir = os.fspath(env_dir)
        if os.pathsep in env_dir:
            raise ValueError(
                f"Refusing to create a venv in {env_dir} because it contains the PATH separator {os.pathsep}."
            )
        if self.clear and os.path.isdir(env_dir):
            self.clear_directory(env_dir)
        roots = dict.fromkeys(["base", "platbase", "installed_base", "installed_platbase"], env_dir)
        paths = sysconfig.get_paths("venv", roots)
        for path in env_dir, paths["scripts"], paths["purelib"], paths["include"]:
            _make_folder(path)
        name = os.path.basename(env_dir)
        python = os.path.join(paths["scripts"], "python.cmd" if _ON_WINDOWS else "python")
        return types.SimpleNamespace(
            env_dir=env_dir,
            env_name=name,
            prompt=name if self.prompt is None else self.prompt,
            executable=sys._base_executable,
            python_dir=os.path.dirname(sys._base_executable),
            python_exe=os.path.basename(sys._base_executable),
            bin_path=paths["scripts"],
            bin_name=os.path.relpath(paths["scripts"], env_dir),
            inc_path=paths["include"],
            lib_path=paths["purelib"],
            env_exe=python,
            env_exec_cmd=python,
        )

    def create_git_ignore_file(self, context):
        """Hide the environment from Git."""
        path = os.path.join(context.env_dir, ".gitignore")
        if not os.path.lexists(path):
            _write(path, "# A virtual environment, made by venv\n*\n")

    def create_configuration(self, context):
        """Write `pyvenv.cfg`, which marks the folder as an environment."""
        settings = {
            "home": context.python_dir,
            "include-system-site-packages": "true" if self.system_site_packages else "false",
            "version": "{}.{}.{}".format(*sys.version_info),
            **({} if self.prompt is None else {"prompt": repr(self.prompt)}),
            "executable": context.executable,
        }
        context.cfg_path = os.path.join(context.env_dir, "pyvenv.cfg")
        _write(context.cfg_path, "".join(f"{name} = {value}\n" for name, value in settings.items()))

    def setup_python(self, context):
        """Add `python` and its other names, as links to Taipan or as scripts that load it."""
        names = "python", "python3", "python{}.{}".format(*sys.version_info), "taipan"
        for name in names:
            path = os.path.join(context.bin_path, name)
            if self.symlinks and not _ON_WINDOWS:
                _remove(path)
                os.symlink(context.executable, path)
            else:
                self._write_launcher(context, path)

    def _write_launcher(self, context, path):
        script = os.path.splitext(context.executable)[0] + ".js"
        launcher = f"#!/usr/bin/env node\nrequire({json.dumps(script)});\n"
        # The environment may lie in a project whose own package.json would make the launcher an ES module.
        _write(os.path.join(context.bin_path, "package.json"), '{ "type": "commonjs" }\n')
        if _ON_WINDOWS:
            _write(f"{path}.js", launcher)
            _write(f"{path}.cmd", f'@node "%~dp0{os.path.basename(path)}.js" %*\n')
        else:
            _write(path, launcher, executable=True)

    def setup_scripts(self, context):
        """Add the scripts that activate the environment in a shell."""
        for name, text in _activation.scripts(context).items():
            _write(os.path.join(context.bin_path, name), text)

    def install_scripts(self, context, path):
        """Copy the scripts in the `common` folder of `path`, and in this system's, filling in their `__VENV_` marks."""
        for kind in "common", os.name:
            source = os.path.join(path, kind)
            for folder, _, names in os.walk(source):
                target = os.path.join(context.bin_path, os.path.relpath(folder, source))
                os.makedirs(target, exist_ok=True)
                for name in names:
                    self._install_script(context, os.path.join(folder, name), os.path.join(target, name))

    def _install_script(self, context, source, target):
        with open(source, encoding="utf-8", errors="surrogateescape", newline="") as file:
            text = file.read()
        _remove(target)
        with open(target, "w", encoding="utf-8", errors="surrogateescape", newline="") as file:
            file.write(self.replace_variables(text, context))
        shutil.copymode(source, target)

    def replace_variables(self, text, context):
        """Return a script with the environment's paths and names, quoted for a shell, in place of its marks."""
        import re

        values = {
            "DIR": context.env_dir,
            "NAME": context.env_name,
            "PROMPT": context.prompt,
            "BIN_NAME": context.bin_name,
            "PYTHON": context.env_exe,
        }
        return re.sub(f"__VENV_({'|'.join(values)})__", lambda mark: shlex.quote(values[mark[1]]), text)

    def post_setup(self, context):
        """Do nothing. A subclass can install more here."""

    def upgrade_dependencies(self, context):
        """Have pip replace itself with the newest release."""
        index = [] if self.index_url is None else ["--index-url", self.index_url]
        self._run_module(context, "pip", "install", "--upgrade", *index, *CORE_VENV_DEPS)

    def _setup_pip(self, context):
        source = [] if self.index_url is None else ["--index-url", self.index_url]
        source += [] if self.pip_wheel is None else ["--pip-wheel", os.path.abspath(self.pip_wheel)]
        self._run_module(context, "ensurepip", "--upgrade", "--default-pip", "--quiet", *source)

    def _run_module(self, context, *args):
        subprocess.run([context.env_exec_cmd, "-I", "-m", *args], check=True)


def create(
    env_dir,
    system_site_packages=False,
    clear=False,
    symlinks=False,
    with_pip=False,
    prompt=None,
    upgrade_deps=False,
    **options,
):
    """Make an environment in the folder. The options are those of `EnvBuilder`."""
    builder = EnvBuilder(system_site_packages, clear, symlinks, False, with_pip, prompt, upgrade_deps, **options)
    builder.create(env_dir)


def main(args=None):
    """Run the command."""
    from .__main__ import make_environments

    make_environments(args)
