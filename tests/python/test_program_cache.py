"""The cache of compiled programs."""

import os
import pathlib
import subprocess
import sys
import tempfile
import unittest


@unittest.skipUnless(sys.implementation.name == "taipan", "CPython has no such cache")
class ProgramCacheTest(unittest.TestCase):
    def setUp(self):
        self.home = pathlib.Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.folder = self.home / "taipan"

    def run_command(self, *args, **variables):
        inherited = {name: value for name, value in os.environ.items() if not name.startswith(("PYTHON", "TAIPAN"))}
        environment = inherited | {"XDG_CACHE_HOME": str(self.home)} | variables
        done = subprocess.run([sys.executable, *args], env=environment, capture_output=True, text=True)
        return done.stdout + done.stderr

    def test_one_text_under_two_names(self):
        for name in "first.py", "second.py":
            script = self.home / name
            script.write_text("def f(): pass\nprint(f.__code__.co_filename, __debug__)")
            self.assertEqual(self.run_command(script), f"{script} True\n")
        self.assertEqual(len(list(self.folder.iterdir())), 1)
        self.assertEqual(self.folder.stat().st_mode & 0o777, 0o700)
        self.assertEqual(self.run_command("-O", script), f"{script} False\n")

    def test_a_wrong_or_damaged_file_is_replaced(self):
        self.run_command("-c", "print(1)")
        (first,) = self.folder.iterdir()
        self.run_command("-c", "print(2)")
        (second,) = set(self.folder.iterdir()) - {first}
        good = second.read_bytes()
        for content in first.read_bytes(), good[:-4]:
            second.write_bytes(content)
            self.assertEqual(self.run_command("-c", "print(2)"), "2\n")
            self.assertEqual(second.read_bytes(), good)

    def test_warnings_are_given_each_time(self):
        for _ in range(2):
            self.assertIn("SyntaxWarning", self.run_command("-c", "1 is 1"))

    def test_a_shared_folder_and_a_refusal_to_write_are_respected(self):
        self.assertEqual(self.run_command("-c", "print(1)", TAIPAN_NO_CACHE="1"), "1\n")
        self.assertFalse(self.folder.exists())
        self.folder.mkdir()
        self.folder.chmod(0o777)
        self.assertEqual(self.run_command("-c", "print(1)"), "1\n")
        self.assertEqual(list(self.folder.iterdir()), [])


if __name__ == "__main__":
    unittest.main()
