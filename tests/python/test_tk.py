"""tkinter, ttk and turtle, in real windows of an X server that the tests start."""

import os
import shutil
import signal
import struct
import subprocess
import sys
import tempfile
import threading
import time
import unittest

try:
    import tkinter
    from tkinter import ttk
except ImportError as error:
    tkinter, absence = None, str(error)

needs_tcl = unittest.skipIf(tkinter is None, "" if tkinter else absence)
is_cpython = sys.implementation.name == "cpython"


@needs_tcl
class Scripts(unittest.TestCase):
    def setUp(self):
        self.tcl = tkinter.Tcl().tk

    def test_values_come_back_as_they_went_in(self):
        for value in 7, -(2**63), 2**64, -(10**30), 1.5, "", "a\0b", "é😀", "{[$", b"\0\xff", (1, (2.0, "a b")):
            self.assertEqual(repr(self.tcl.call("set", "x", value)), repr(value))
        self.assertEqual(self.tcl.eval("string cat \\ud83d \\ude00 \\0"), "😀\0")

    def test_parsing(self):
        self.assertEqual([self.tcl.getint(text) for text in (" 0x1f ", "-0x" + "f" * 20)], [31, 1 - 16**20])
        self.assertEqual((self.tcl.getdouble("2"), self.tcl.getboolean("yes")), (2.0, True))
        self.assertEqual(self.tcl.splitlist("a {b c} {}"), ("a", "b c", ""))
        self.assertRaisesRegex(tkinter.TclError, 'expected integer but got "1.5"', self.tcl.getint, "1.5")
        self.assertRaises(tkinter.TclError, self.tcl.getboolean, "1.0")

    def test_a_value_with_no_python_type_goes_back_whole(self):
        table = self.tcl.call("dict", "create", "a", 1)
        self.assertEqual((table.typename, str(table), self.tcl.splitlist(table)), ("dict", "a 1", ("a", "1")))

    def test_commands_and_errors(self):
        self.tcl.createcommand("nested", lambda n: 0 if n == "0" else 1 + int(self.tcl.eval(f"nested {int(n) - 1}")))
        self.assertEqual(self.tcl.eval("nested 20"), "20")
        self.tcl.createcommand("broken", lambda: 1 / 0)
        self.assertEqual(self.tcl.eval("catch broken"), "1")
        self.assertRaises(ZeroDivisionError, self.tcl.mainloop)
        self.tcl.deletecommand("broken")
        self.assertRaisesRegex(tkinter.TclError, 'invalid command name "broken"', self.tcl.call, "broken")

    def test_timers_and_files(self):
        seen = []
        reader, writer = os.pipe()
        self.addCleanup(os.close, reader)
        self.addCleanup(os.close, writer)
        self.tcl.createtimerhandler(0, lambda: seen.append("cancelled")).deletetimerhandler()
        self.tcl.createtimerhandler(1, lambda: os.write(writer, b"x"))
        self.tcl.createfilehandler(reader, tkinter.READABLE, lambda fd, _: seen.append(os.read(fd, 1)))
        while not seen:
            self.tcl.dooneevent()
        self.tcl.deletefilehandler(reader)
        self.assertEqual(seen, [b"x"])

    @unittest.skipIf(is_cpython, "CPython runs no handler until Tcl returns")
    def test_a_signal_ends_a_wait(self):
        self.addCleanup(signal.signal, signal.SIGALRM, signal.signal(signal.SIGALRM, lambda *_: 1 / 0))
        with self.assertRaises(ZeroDivisionError):
            signal.setitimer(signal.ITIMER_REAL, 0.05)
            self.tcl.call("vwait", "never")
        self.assertEqual(self.tcl.eval("expr 6 * 7"), "42")


@needs_tcl
@unittest.skipUnless(shutil.which("Xvfb"), "needs Xvfb")
class Windows(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.folder = tempfile.TemporaryDirectory()
        command = ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-screen", "0", "500x400x24", "-fbdir", cls.folder.name]
        # Xlib ends a process whose server goes, so the server waits for its last client to.
        server = subprocess.Popen([*command, "-terminate"], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
        with server.stdout:
            cls.display = f":{int(server.stdout.readline())}"
        server.returncode = 0
        cls.addClassCleanup(cls.folder.cleanup)

    def setUp(self):
        self.root = tkinter.Tk(self.display)
        self.root.geometry("+0+0")
        self.addCleanup(self.root.destroy)

    def colour_of(self, widget):
        """The pixel at its middle, from the server's screen, which is a file in the format of xwd."""
        self.root.update()
        self.root.winfo_pointerxy()
        x, y = widget.winfo_rootx() + widget.winfo_width() // 2, widget.winfo_rooty() + widget.winfo_height() // 2
        with open(os.path.join(self.folder.name, "Xvfb_screen0"), "rb") as screen:
            header = struct.unpack(">20I", screen.read(80))
            screen.seek(header[0] + 12 * header[19] + y * header[12] + 4 * x)
            return "#" + screen.read(3)[::-1].hex()

    def test_a_themed_form(self):
        name, size, orders = tkinter.StringVar(self.root), tkinter.IntVar(self.root), []
        ttk.Style(self.root).configure("Done.TFrame", background="#20a040")
        entry = ttk.Entry(self.root, textvariable=name)
        choice = ttk.Combobox(self.root, textvariable=size, values=[10, 20])
        table = ttk.Treeview(self.root, columns=["size"], height=2)
        lamp = ttk.Frame(self.root, width=40, height=40)

        def submit():
            orders.append(table.insert("", "end", text=name.get(), values=[size.get()]))
            lamp["style"] = "Done.TFrame"
            self.root.after(1, self.root.quit)

        button = ttk.Button(self.root, text="Order", command=submit)
        for widget in entry, choice, button, table, lamp:
            widget.pack()
        self.assertEqual(self.colour_of(lamp), "#d9d9d9")
        entry.focus_force()
        self.root.update()
        for key in "T", "e", "a":
            entry.event_generate(f"<Key-{key}>")
        choice.current(1)
        for event in "<Enter>", "<Button-1>", "<ButtonRelease-1>":
            button.event_generate(event, x=5, y=5, when="tail")
        self.root.mainloop()
        self.assertEqual([(table.item(row, "text"), table.item(row, "values")) for row in orders], [("Tea", ("20",))])
        self.assertEqual(self.colour_of(lamp), "#20a040")

    def test_threads_run_while_the_loop_waits(self):
        progress = tkinter.IntVar(self.root)

        def work():
            for step in range(1, 4):
                time.sleep(0.01)
                progress.set(step)
            self.root.after(0, self.root.quit)

        worker = threading.Thread(target=work)
        self.root.after(0, worker.start)
        self.root.mainloop()
        worker.join()
        self.assertEqual(progress.get(), 3)

    def test_an_exit_in_a_callback_ends_the_loop(self):
        self.root.after(0, sys.exit, 3)
        self.assertRaises(SystemExit, self.root.mainloop)

    def test_a_turtle_draws(self):
        import turtle

        canvas = tkinter.Canvas(self.root, width=100, height=100)
        canvas.pack()
        pen = turtle.RawTurtle(canvas, visible=False)
        pen.speed(0)
        pen.dot(60, "#ff8000")
        self.assertEqual(self.colour_of(canvas), "#ff8000")


@needs_tcl
@unittest.skipIf(is_cpython, "CPython has its own")
class ThePythonHalf(unittest.TestCase):
    def run_with(self, folder, source):
        environment = {**os.environ, "TAIPAN_TKINTER": folder, "TAIPAN_SPECIALIZE": ""}
        return subprocess.run([sys.executable, "-c", source], env=environment, capture_output=True, text=True)

    def test_it_comes_from_the_folder_that_is_named(self):
        folder = self.enterContext(tempfile.TemporaryDirectory())
        self.assertIn("which has no tkinter folder", self.run_with(folder, "import tkinter").stderr)
        os.mkdir(os.path.join(folder, "tkinter"))
        for name in "__init__.py", "constants.py":
            with open(os.path.join(folder, "tkinter", name), "w") as file:
                file.write("print(__file__)")
        printed = self.run_with(folder, "import tkinter.constants").stdout.splitlines()
        self.assertEqual(printed, [os.path.join(folder, "tkinter", name) for name in ("__init__.py", "constants.py")])

    def test_with_none_the_error_says_what_to_install(self):
        result = self.run_with("", "import _tk_library; _tk_library._prefixes = list; import tkinter")
        self.assertRegex(result.stderr, "ModuleNotFoundError: .*CPython 3.11 or later.*python3-tk.*TAIPAN_TKINTER")


if __name__ == "__main__":
    unittest.main()
