"""Line editing, history and completion for input() on a terminal.

This has the interface of CPython's binding of GNU readline. The editor is the one behind the interactive prompt, and is
loaded when the first line is read, since many programs import this module and never use a terminal.
"""

import errno as _errno
import os as _os

backend = "readline"


class _State:
    def __init__(self):
        self.history = []
        self.history_length = -1
        self.auto_history = True
        self.completer = None
        self.delimiters = " \t\n`~!@#$%^&*()-=+[{]}\\|;:'\",<>/?"
        self.tab_completes = False
        self.completion_span = (0, 0)
        self.startup_hook = None
        self.pre_input_hook = None
        self.display_matches_hook = None
        # The editor, once it has been needed; False if the terminal cannot have one.
        self.editor = None


_state = _State()


def _hook(name, function):
    if function is not None and not callable(function):
        raise TypeError(f"set_{name}(func): argument not callable")
    setattr(_state, name, function)


def _text(value):
    if not isinstance(value, str):
        raise TypeError(f"argument must be str, not {type(value).__name__}")
    return value


def parse_and_bind(string, /):
    """Obey a line of an init file. Only the binding of Tab has an effect."""
    key, _, action = _text(string).partition(":")
    if key.strip().lower() in ("tab", "control-i", "c-i", '"\\t"', '"\\c-i"'):
        _state.tab_completes = action.strip() in ("complete", "menu-complete", "possible-completions")


def read_init_file(filename=None, /):
    """Obey each line of an init file, by default the user's .inputrc."""
    if filename is None:
        filename = _os.environ.get("INPUTRC") or _os.path.expanduser("~/.inputrc")
    with open(filename, encoding="utf-8", errors="replace") as file:
        for line in file:
            parse_and_bind(line)


def get_line_buffer():
    """Return the line being edited."""
    return _state.editor.get_unicode() if _state.editor else ""


def insert_text(string, /):
    """Insert text at the cursor."""
    _text(string)
    if _state.editor:
        _state.editor.insert(string)


def redisplay():
    """Draw the line being edited again."""
    if _state.editor and _state.editor.is_reading:
        _state.editor.refresh()


def _history_path(filename):
    return _os.path.expanduser("~/.history") if filename is None else _os.fsdecode(filename)


def _open_history(path, mode):
    # The prompt marks the inner lines of a statement with a carriage return, which has to survive.
    def private(path, flags):
        return _os.open(path, flags, 0o600)

    return open(path, mode, encoding="utf-8", errors="surrogateescape", newline="\n", opener=private)


def _read_entries(path):
    with _open_history(path, "r") as file:
        return [line.removesuffix("\n") for line in file if line != "\n"]


def _last(entries, count):
    return entries if count < 0 else entries[max(len(entries) - count, 0):]


def _write_entries(path, entries):
    """Replace a file whole, so that a failure loses no history."""
    path = _os.path.realpath(path)
    is_special = _os.path.exists(path) and not _os.path.isfile(path)
    draft = path if is_special else f"{path}-{_os.getpid()}.tmp"
    with _open_history(draft, "w") as file:
        file.writelines(f"{entry}\n" for entry in _last(entries, _state.history_length))
    if not is_special:
        _os.replace(draft, path)


def read_history_file(filename=None, /):
    """Add the lines of a file, by default ~/.history, to the history."""
    _state.history.extend(_read_entries(_history_path(filename)))


def write_history_file(filename=None, /):
    """Save the history in a file, by default ~/.history."""
    _write_entries(_history_path(filename), _state.history)


def append_history_file(nelements, filename=None, /):
    """Add the last items of the history to a file that already exists."""
    if nelements < 0:
        raise ValueError("nelements must be positive")
    path = _history_path(filename)
    if not _os.path.exists(path):
        raise FileNotFoundError(_errno.ENOENT, _os.strerror(_errno.ENOENT))
    with _open_history(path, "a") as file:
        file.writelines(f"{entry}\n" for entry in _last(_state.history, nelements))
    if _state.history_length >= 0:
        _write_entries(path, _read_entries(path))


def get_history_length():
    """Return the most lines that a history file keeps; negative for no limit."""
    return _state.history_length


def set_history_length(length, /):
    """Set the most lines that a history file keeps."""
    _state.history_length = range(length).stop


def get_current_history_length():
    """Return the number of items in the history."""
    return len(_state.history)


def get_history_item(index, /):
    """Return an item of the history, counting from 1, or None."""
    return _state.history[index - 1] if 1 <= index <= len(_state.history) else None


def _position(pos):
    if pos < 0:
        raise ValueError("History index cannot be negative")
    if pos >= len(_state.history):
        raise ValueError(f"No history item at position {pos}")
    return pos


def remove_history_item(pos, /):
    """Remove an item of the history, counting from 0."""
    del _state.history[_position(pos)]


def replace_history_item(pos, line, /):
    """Replace an item of the history, counting from 0."""
    _state.history[_position(pos)] = _text(line)


def add_history(string, /):
    """Add an item to the history."""
    _state.history.append(_text(string))


def clear_history():
    """Empty the history."""
    _state.history.clear()


def set_auto_history(enabled, /):
    """Choose whether input() adds its lines to the history."""
    _state.auto_history = bool(enabled)


def set_startup_hook(function=None, /):
    """Set or remove the function that is called before each prompt is shown."""
    _hook("startup_hook", function)


def set_pre_input_hook(function=None, /):
    """Set or remove the function that is called after each prompt is shown."""
    _hook("pre_input_hook", function)


def set_completer(function=None, /):
    """Set or remove the completer, which is called as function(text, state) until it returns None."""
    _hook("completer", function)


def get_completer():
    """Return the completer, or None."""
    return _state.completer


def set_completion_display_matches_hook(function=None, /):
    """Set or remove function(substitution, matches, longest_match_length), which lists completions."""
    _hook("display_matches_hook", function)


def set_completer_delims(string, /):
    """Set the characters that end the word to be completed."""
    _state.delimiters = _text(string)


def get_completer_delims():
    """Return the characters that end the word to be completed."""
    return _state.delimiters


def get_completion_type():
    """Return the kind of completion under way, which is always that of Tab."""
    return ord("\t")


def get_begidx():
    """Return where the word being completed starts."""
    return _state.completion_span[0]


def get_endidx():
    """Return where the word being completed ends."""
    return _state.completion_span[1]


def _read_line(prompt):
    """Serve input(). Returns None if the line has to be read plainly, and raises EOFError at the end of the input."""
    if _state.editor is None:
        import _line_editor

        _state.editor = _line_editor.open_editor(_state)
    if not _state.editor:
        return None
    line = _state.editor.read_line(prompt)
    if line and _state.auto_history and _state.history[-1:] != [line]:
        _state.history.append(line)
    return line
