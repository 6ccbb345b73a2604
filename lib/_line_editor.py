"""The editor behind the readline module: the interactive prompt's own, for one line of any text."""

import itertools
import signal
import threading

from _pyrepl.completing_reader import CompletingReader
from _pyrepl.historical_reader import HistoricalReader
from _pyrepl.unix_console import UnixConsole


def _call_quietly(function, *args):
    """As in CPython, an error in a hook is dropped, since a traceback would garble the line."""
    try:
        return function and function(*args)
    except Exception:
        return None


class LineEditor(HistoricalReader, CompletingReader):
    assume_immutable_completions = False
    use_brackets = False
    sort_in_column = True
    is_reading = False

    def error(self, msg="none"):
        self.console.beep()

    def get_stem(self):
        start = self.pos
        while start > 0 and self.buffer[start - 1] not in self.settings.delimiters:
            start -= 1
        self.settings.completion_span = (start, self.pos)
        return "".join(self.buffer[start:self.pos])

    def get_completions(self, stem):
        if not self.settings.tab_completes:
            return [f"{stem}\t"]
        answers = (_call_quietly(self.settings.completer, stem, state) for state in itertools.count())
        matches = sorted(set(itertools.takewhile(lambda answer: isinstance(answer, str), answers)))
        hook = self.settings.display_matches_hook
        if hook is None or len(matches) < 2 or not self.last_command_is(self.commands["complete"]):
            return matches
        _call_quietly(hook, stem, matches, max(map(len, matches)))
        return []

    def start_line(self):
        _call_quietly(self.settings.startup_hook)
        self.refresh()
        _call_quietly(self.settings.pre_input_hook)

    def read_line(self, prompt):
        # The console handles signals, which only the main thread may do.
        if self.is_reading or threading.current_thread() is not threading.main_thread():
            return None
        self.ps1 = self.ps2 = prompt
        self.ps3 = self.ps4 = ""
        self.history = [entry.removesuffix("\r") for entry in self.settings.history]
        self.is_reading = True
        outer_handler = signal.signal(signal.SIGCONT, self.on_continue)
        try:
            return self.readline(startup_hook=self.start_line)
        finally:
            self.is_reading = False
            signal.signal(signal.SIGCONT, outer_handler)


def open_editor(settings):
    """Return an editor, False if the terminal is too simple for one, or None if this thread cannot make it."""
    if threading.current_thread() is not threading.main_thread():
        return None
    outer_handler = signal.getsignal(signal.SIGCONT)
    try:
        editor = LineEditor(console=UnixConsole(0, 1, encoding="utf-8"))
    except RuntimeError, OSError:
        return False
    # The console's handler puts the terminal in raw mode, so it may be in place only while a line is being read.
    editor.on_continue = signal.signal(signal.SIGCONT, outer_handler)
    editor.settings = settings
    editor.can_colorize = False
    return editor
