"""The interactive prompt, readline and getpass, on a real pseudo-terminal."""

import os
import re
import select
import subprocess
import sys
import tempfile
import time
import unittest

if sys.platform != "linux":
    raise unittest.SkipTest("needs pseudo-terminals")

import pty
import termios

PATIENCE = 60
UP, CONTROL_C, CONTROL_D = "\x1bOA", "\x03", "\x04"
ESCAPE_SEQUENCE = re.compile(r"\x1b(\[[0-9;?]*[A-Za-z@]|\(B|[=>])")


class Session:
    """Python with a terminal of its own. Every step waits for what it expects, so none depends on timing."""

    def __init__(self, home, *args, **variables):
        self.master, slave = pty.openpty()
        termios.tcsetwinsize(slave, (40, 120))
        environment = {"PATH": os.environ["PATH"], "HOME": home, "TERM": "xterm", "PAGER": "cat", **variables}
        # Opening the terminal makes it the new session's controlling one, from which Ctrl-C is a signal.
        self.process = subprocess.Popen(
            ["sh", "-c", 'exec "$@" <>"$0" >&0 2>&0', os.ttyname(slave), sys.executable, "-q", *args],
            cwd=home, env=environment, start_new_session=True,
        )
        self.slave = slave
        self.raw = b""
        self.position = 0

    def close(self):
        self.process.kill()
        self.process.wait()
        os.close(self.master)
        os.close(self.slave)

    @property
    def text(self):
        return ESCAPE_SEQUENCE.sub("", self.raw.decode(errors="replace"))

    def expect(self, *texts):
        deadline = time.monotonic() + PATIENCE
        for wanted in texts:
            while (found := self.text.find(wanted, self.position)) < 0:
                remaining = deadline - time.monotonic()
                if remaining < 0 or not select.select([self.master], [], [], remaining)[0]:
                    raise AssertionError(f"no {wanted!r} in {self.text[self.position:][-2000:]!r}")
                self.raw += os.read(self.master, 65536)
            self.position = found + len(wanted)

    def type(self, keys, *expected):
        os.write(self.master, keys.encode())
        self.expect(*expected)

    def status(self):
        return self.process.wait(PATIENCE)


class TerminalTest(unittest.TestCase):
    def setUp(self):
        self.home = self.enterContext(tempfile.TemporaryDirectory())

    def start(self, *args, prompt=">>> ", **variables):
        session = Session(self.home, *args, **variables)
        self.addCleanup(session.close)
        session.expect(prompt)
        return session

    def history(self):
        with open(os.path.join(self.home, ".python_history")) as file:
            return file.read()

    def test_full_prompt(self):
        session = self.start()
        # The second line is indented for us.
        session.type("def triple(n):\rreturn n * 3\r\rtriple(107)\r", "321", ">>> ")
        session.type("_ + 1\r", "322", ">>> ")
        session.type(UP + "\r", "323", ">>> ")
        session.type("trip\t111)\r", "333", ">>> ")
        session.type("1 / 0\r", "ZeroDivisionError", ">>> ")
        self.assertIn(b"\x1b[1;35mZeroDivisionError", session.raw)
        session.type("help(divmod)\r", "Help on built-in function divmod", ">>> ")
        session.type("unsent", "t")
        session.type(CONTROL_C, "KeyboardInterrupt", ">>> ")
        session.type("while True: n = print(6 * 9) if 'n' not in dir() else 0\r\r", "54")
        session.type(CONTROL_C, "KeyboardInterrupt", ">>> ")
        session.type(CONTROL_D)
        self.assertEqual(session.status(), 0)
        self.assertTrue(termios.tcgetattr(session.slave)[3] & termios.ECHO)
        self.assertIn("triple(107)\n", self.history())

    def test_history_is_loaded_and_the_program_is_inspected(self):
        with open(os.path.join(self.home, ".python_history"), "w") as file:
            file.write("left * 2\n")
        session = self.start("-ic", "left = 444")
        session.type(UP + "\r", "888", ">>> ")
        session.type("exit(3)\r")
        self.assertEqual(session.status(), 3)

    def test_basic_prompt_edits_lines(self):
        session = self.start(PYTHON_BASIC_REPL="1")
        session.type("if True:\r", "... ")
        session.type("  divm\t700, 2)\r", "... ")
        session.type("\r", "(350, 0)", ">>> ")
        session.type(CONTROL_C, "KeyboardInterrupt", ">>> ")
        session.type(CONTROL_D)
        self.assertEqual(session.status(), 0)
        self.assertIn("divmod(700, 2)", self.history())

    def test_dumb_terminal(self):
        session = self.start(TERM="dumb")
        session.type("111 * 5\r", "555", ">>> ")
        self.assertNotIn(b"\x1b", session.raw)
        session.type(CONTROL_D)
        self.assertEqual(session.status(), 0)

    @unittest.skipUnless(sys.implementation.name == "taipan", "hides a package from Node")
    def test_without_the_ffi(self):
        hider = os.path.join(self.home, "hide.cjs")
        with open(hider, "w") as file:
            file.write(
                "const Module = require('module'), load = Module._load;\n"
                "Module._load = (name, ...rest) => load(name === 'koffi' ? './absent' : name, ...rest);\n"
            )
        session = self.start(NODE_OPTIONS=f"--require {hider}")
        session.type("import ctypes\r", "ImportError", "needs the optional npm package koffi", ">>> ")
        session.type("import mmap; mmap.mmap(-1, 1)\r", "OSError", "needs the optional npm package koffi", ">>> ")
        session.type(CONTROL_D)
        self.assertEqual(session.status(), 0)

    def test_readline_and_getpass(self):
        source = (
            "import getpass, readline\n"
            "readline.parse_and_bind('tab: complete')\n"
            "readline.set_completer(lambda text, state: [text + 'pleted', None][state])\n"
            "print(input('first? ').upper())\n"
            "print(input('second? ').title())\n"
            "print(getpass.getpass()[::-1])\n"
        )
        session = self.start("-c", source, prompt="first? ")
        session.type("com\t\r", "COMPLETED", "second? ")
        session.type(UP + " twice\r", "Completed Twice", "Password: ")
        session.type("secret\r", "terces")
        self.assertNotIn("secret", session.text)
        self.assertEqual(session.status(), 0)

    def test_history_files(self):
        import readline

        path = os.path.join(self.home, "history")
        readline.clear_history()
        self.addCleanup(readline.set_history_length, -1)
        for line in ("one", "two", "thrée"):
            readline.add_history(line)
        readline.set_history_length(2)
        readline.write_history_file(path)
        readline.read_history_file(path)
        readline.remove_history_item(0)
        items = [readline.get_history_item(index) for index in range(1, 6)]
        self.assertEqual(items, ["two", "thrée", "two", "thrée", None])
        self.assertRaises(FileNotFoundError, readline.append_history_file, 1, path + "-absent")


if __name__ == "__main__":
    unittest.main()
