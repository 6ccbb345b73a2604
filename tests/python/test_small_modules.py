"""cProfile, dbm and shelve, syslog and webbrowser."""

import cProfile
import os
import pstats
import shlex
import sys
import tempfile
import unittest
from unittest import mock

needs_system = unittest.skipIf(sys.platform != "linux", "needs a real system")


class Profiling(unittest.TestCase):
    def test_counts_and_times(self):
        clock = 0

        def descend(depth):
            nonlocal clock
            clock += 1
            return len(()) if depth == 0 else descend(depth - 1)

        def top():
            nonlocal clock
            clock += 10
            for _ in range(2):
                descend(2)

        profiler = cProfile.Profile(lambda: clock, 0.5)
        profiler.runcall(top)
        rows = {name: row for (_, _, name), row in pstats.Stats(profiler).stats.items()}
        self.assertEqual(rows["top"][:4], (1, 1, 5.0, 8.0))
        self.assertEqual(rows["descend"][:4], (2, 6, 3.0, 3.0))
        self.assertEqual({name: row[0] for (_, _, name), row in rows["descend"][4].items()}, {"top": 2, "descend": 4})
        self.assertEqual(rows["<built-in method builtins.len>"][0], 2)

    def test_one_profiler_at_a_time(self):
        with cProfile.Profile():
            self.assertRaises(ValueError, cProfile.Profile().enable)


@needs_system
class Databases(unittest.TestCase):
    def setUp(self):
        self.path = os.path.join(self.enterContext(tempfile.TemporaryDirectory()), "store")

    def test_a_shelf_keeps_its_objects(self):
        import shelve

        with shelve.open(self.path) as shelf:
            shelf.update({"a": [1], "é": "short", "gone": 0})
            shelf["é"] = "long" * 500
            del shelf["gone"]
        with shelve.open(self.path, "r") as shelf:
            self.assertEqual(dict(shelf), {"a": [1], "é": "long" * 500})

    def test_the_files_have_the_format_of_cpython(self):
        import dbm.dumb

        with dbm.dumb.open(self.path) as database:
            database[b"\xe9'"] = "first"
            database["b"] = b"second"
        with open(self.path + ".dir", "rb") as index, open(self.path + ".dat", "rb") as data:
            self.assertEqual(index.read(), b"\"\xe9'\", (0, 5)\n'b', (512, 6)\n")
            self.assertEqual(data.read(), b"first".ljust(512, b"\0") + b"second")
        with dbm.open(self.path) as database:
            self.assertEqual(database[b"\xe9'"], b"first")
            self.assertRaises(dbm.error, database.__setitem__, "c", "d")

    def test_an_unknown_file_is_left_alone(self):
        import dbm

        with open(self.path, "w") as file:
            file.write("something else entirely")
        self.assertRaises(dbm.error, dbm.open, self.path, "c")
        self.assertEqual(os.listdir(os.path.dirname(self.path)), ["store"])


@needs_system
class SystemServices(unittest.TestCase):
    def test_syslog_masks(self):
        import syslog

        self.assertEqual(syslog.LOG_UPTO(syslog.LOG_ERR), 15)
        before = syslog.setlogmask(syslog.LOG_MASK(syslog.LOG_ALERT))
        self.assertEqual(syslog.setlogmask(before), 2)
        self.assertRaises(TypeError, syslog.syslog)

    def test_the_url_reaches_the_browser_as_one_argument(self):
        import webbrowser

        record = os.path.join(self.enterContext(tempfile.TemporaryDirectory()), "record")
        command = shlex.join(["sh", "-c", 'echo "$1" > "$0"', record, "%s"])
        with mock.patch.dict(os.environ, {"BROWSER": command, "PATH": os.environ["PATH"]}, clear=True):
            self.assertTrue(webbrowser.open("about:a b;$(false)"))
            self.assertRaises(webbrowser.Error, webbrowser.get, "no-such-browser")
        with open(record) as file:
            self.assertEqual(file.read(), "about:a b;$(false)\n")


if __name__ == "__main__":
    unittest.main()
