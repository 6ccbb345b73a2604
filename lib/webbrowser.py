"""Show a URL in the user's web browser."""

import os
import shlex
import shutil
import subprocess
import sys

__all__ = ["Error", "open", "open_new", "open_new_tab", "get", "register"]

# Each of these opens a URL in the running browser if there is one. The desktop's own choice comes first.
_GRAPHICAL = (
    "xdg-open", "wslview", "x-www-browser", "firefox", "google-chrome", "chrome", "chromium", "chromium-browser",
    "microsoft-edge", "opera", "epiphany",
)
_TEXTUAL = ("www-browser", "links", "elinks", "lynx", "w3m")

# For each name in lower case, [class, instance]; and the names in order of preference, or None before the first need.
_browsers = {}
_tryorder = None


class Error(Exception):
    pass


class BaseBrowser:
    """A controller of one browser. A subclass defines open()."""

    args = ["%s"]

    def __init__(self, name=""):
        self.name = self.basename = name

    def open(self, url, new=0, autoraise=True):
        raise NotImplementedError

    def open_new(self, url):
        return self.open(url, 1)

    def open_new_tab(self, url):
        return self.open(url, 2)


class GenericBrowser(BaseBrowser):
    """Runs a command to its end. It is a name, or a list in which %s stands for the URL."""

    def __init__(self, name):
        self.name, *self.args = [name, "%s"] if isinstance(name, str) else name
        self.basename = os.path.basename(self.name)

    def open(self, url, new=0, autoraise=True):
        sys.audit("webbrowser.open", url)
        if url.lstrip().startswith("-"):
            raise ValueError(f"Invalid URL (leading dash disallowed): {url!r}")
        try:
            return self._run([self.name, *(arg.replace("%s", url) for arg in self.args)])
        except OSError:
            return False

    def _run(self, command):
        return subprocess.call(command) == 0


class BackgroundBrowser(GenericBrowser):
    """Starts a command and leaves it running."""

    def _run(self, command):
        process = subprocess.Popen(command, stdin=subprocess.DEVNULL, start_new_session=True)
        try:
            return process.wait(0.2) == 0
        except subprocess.TimeoutExpired:
            # The browser outlives this object on purpose, so dropping it must not warn.
            process.returncode = 0
            return True


def _from_command(command):
    """The controller for a command line with %s in it. A last word of & puts it in the background."""
    words = shlex.split(command)
    return BackgroundBrowser(words[:-1]) if words[-1] == "&" else GenericBrowser(words)


def register_standard_browsers():
    global _tryorder
    _tryorder = []
    chosen = [entry for entry in os.environ.get("BROWSER", "").split(os.pathsep) if entry]
    for entry in chosen:
        kind = BackgroundBrowser if os.path.basename(entry) in _GRAPHICAL else GenericBrowser
        register(entry, None, _from_command(entry) if "%s" in entry else kind(entry))
    found = []
    if sys.platform == "darwin":
        found.append(GenericBrowser("open"))
    if os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"):
        found += map(BackgroundBrowser, _GRAPHICAL)
    if os.environ.get("TERM"):
        found += map(GenericBrowser, _TEXTUAL)
    for browser in found:
        if browser.name not in chosen and shutil.which(browser.name):
            register(browser.name, None, browser)


def _names():
    if _tryorder is None:
        register_standard_browsers()
    return _tryorder


def register(name, klass, instance=None, *, preferred=False):
    """Make a browser known. Without an instance, klass() is called when one is needed."""
    names = _names()
    _browsers[name.lower()] = [klass, instance]
    names.insert(0 if preferred else len(names), name)


def _controller(name):
    if name.lower() in _browsers:
        klass, instance = _browsers[name.lower()]
        return klass() if instance is None and klass is not None else instance
    if "%s" in name:
        return _from_command(name)
    # A path to a program that is known by its name.
    known = _browsers.get(os.path.basename(name).lower(), [None, None])[1]
    return type(known)(name) if isinstance(known, GenericBrowser) and shutil.which(name) else None


def get(using=None):
    """Return the controller of the named browser, or of the preferred one."""
    names = _names()
    for name in names if using is None else [using]:
        if (controller := _controller(name)) is not None:
            return controller
    raise Error("could not locate runnable browser")


def open(url, new=0, autoraise=True):
    """Show a URL in the first browser that works, and return whether one did.

    A controller may take new=1 as a wish for a new window, and new=2 for a new tab.
    """
    return any(get(name).open(url, new, autoraise) for name in _names())


def open_new(url):
    """Show a URL, in a new window if possible."""
    return open(url, 1)


def open_new_tab(url):
    """Show a URL, in a new tab if possible."""
    return open(url, 2)


def main(arg_list=None):
    import argparse

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("url")
    place = parser.add_mutually_exclusive_group()
    place.add_argument("-n", "--new-window", dest="new", action="store_const", const=1, default=0)
    place.add_argument("-t", "--new-tab", dest="new", action="store_const", const=2)
    options = parser.parse_args(arg_list)
    open(options.url, options.new)


if __name__ == "__main__":
    main()
