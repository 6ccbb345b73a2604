"""The command: what it runs, its options and variables, and its exit statuses."""

import os
import subprocess
import sys
import tempfile
import unittest
import zipfile


@unittest.skipIf(sys.platform == "emscripten", "needs processes")
class CommandTest(unittest.TestCase):
    def setUp(self):
        self.folder = os.path.realpath(self.enterContext(tempfile.TemporaryDirectory()))

    def write(self, name, content):
        path = os.path.join(self.folder, name)
        os.makedirs(os.path.dirname(path), exist_ok=True)
        with open(path, "wb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
        return path

    def run_command(self, *args, input="", **variables):
        inherited = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
        return subprocess.run(
            [sys.executable, *args], input=input, capture_output=True, encoding="utf-8", cwd=self.folder,
            env=inherited | variables,
        )

    def output(self, *args, **options):
        result = self.run_command(*args, **options)
        self.assertEqual((result.returncode, result.stderr), (0, ""))
        return result.stdout.rstrip("\n")


class ProgramTest(CommandTest):
    REPORT = "import sys; print(__name__, sys.argv, repr(sys.path[0]))"

    def test_hash_seed(self):
        program = "print(hash('abc'), hash(b'abc'), *set('abcdef'))"
        self.assertEqual(self.output("-c", program, PYTHONHASHSEED="42"), "3869580338025362921 " * 2 + "c e b f d a")
        self.assertNotEqual(self.output("-c", program), self.output("-c", program))

    def test_no_debug_ranges(self):
        program = "print({columns[2:] for columns in (lambda x: x + 1).__code__.co_positions()})"
        self.assertEqual(self.output("-X", "no_debug_ranges", "-c", program), "{(None, None)}")

    def test_command(self):
        self.assertEqual(self.output("-c", f"\n  {self.REPORT}", "-V"), "__main__ ['-c', '-V'] ''")

    def test_standard_input(self):
        self.assertEqual(self.output("-", "a", input=self.REPORT), "__main__ ['-', 'a'] ''")

    def test_script(self):
        self.write("in/script.py", self.REPORT)
        self.assertEqual(self.output("in/script.py", "-x"), f"__main__ ['in/script.py', '-x'] '{self.folder}/in'")

    def test_package(self):
        self.write("package/__init__.py", "")
        main = self.write("package/__main__.py", self.REPORT)
        self.assertEqual(self.output("-m", "package"), f"__main__ ['{main}'] '{self.folder}'")
        self.assertEqual(self.output("package"), f"__main__ ['package'] '{self.folder}/package'")

    def test_zip_file(self):
        with zipfile.ZipFile(os.path.join(self.folder, "app.zip"), "w") as archive:
            archive.writestr("__main__.py", self.REPORT)
        self.assertEqual(self.output("app.zip"), f"__main__ ['app.zip'] '{self.folder}/app.zip'")

    def test_source_encodings(self):
        self.write("marked.py", b"\xef\xbb\xbfimport declared\r\nprint(ascii('\xc3\xa9'))\r\n")
        self.write("declared.py", b"#!x\n# coding: cp1252\nprint(ascii('\x80'))")
        self.assertEqual(self.output("marked.py"), "'\\u20ac'\n'\\xe9'")

    def test_prompt(self):
        result = self.run_command("-qi", input="def f():\n  return 6\n\nf() * 7\n1 / 0\n_ + 1\n")
        self.assertEqual((result.returncode, result.stdout), (0, "42\n43\n"))
        self.assertIn("ZeroDivisionError", result.stderr)

    def test_prompt_ends_when_its_input_is_closed(self):
        self.assertEqual(self.run_command("-qi", input="import os; os.close(0)\n").returncode, 0)


class OptionTest(CommandTest):
    def test_options_combine(self):
        source = "import sys; f = sys.flags; print(f.optimize, f.isolated, f.no_site, sys._xoptions, __debug__)"
        self.assertEqual(self.output("-OOISXa=b", "-X", "c", "-c", source), "2 1 1 {'a': 'b', 'c': True} False")

    def test_variables_apply_unless_ignored(self):
        source = "import sys; print('/extra' in sys.path, sys.warnoptions, sys.stdout.write_through)"
        variables = {"PYTHONPATH": "/extra", "PYTHONWARNINGS": "once,ignore", "PYTHONUNBUFFERED": "1"}
        self.assertEqual(self.output("-Wall", "-c", source, **variables), "True ['once', 'ignore', 'all'] True")
        self.assertEqual(self.output("-E", "-c", source, **variables), "False [] False")

    def test_version_and_help(self):
        self.assertEqual(self.output("-V"), "Python {}.{}.{}".format(*sys.version_info))
        self.assertIn("-m mod", self.output("-h"))


class SiteTest(CommandTest):
    def test_builtins_are_there_without_any_import(self):
        self.assertEqual(self.output("-c", "print(type(exit).__name__, __loader__.__name__)"), "Quitter BuiltinImporter")

    def test_importing_site_changes_nothing(self):
        source = "import sys; before = sys.path[:], exit; import site; site.USER_SITE; print(before == (sys.path, exit))"
        self.assertEqual(self.output("-c", source), "True")

    def test_customisation_runs_before_a_program_that_imports_nothing(self):
        self.write("sitecustomize.py", "print('first')")
        self.assertEqual(self.output("-c", "print('second')", PYTHONPATH=self.folder), "first\nsecond")


class ExitTest(CommandTest):
    def test_statuses(self):
        for args, status, message in [
            (["-c", "raise SystemExit(259)"], 3, ""),
            (["-c", "exit('why')"], 1, "why\n"),
            (["-c", "raise KeyboardInterrupt"], -2, "KeyboardInterrupt"),
            (["-c", "import os; print(end='a'); os.close(1)"], 120, "Bad file descriptor"),
            (["-z"], 2, "Unknown option: -z"),
            (["missing.py"], 2, "can't open file"),
            (["-m", "missing"], 1, "No module named missing"),
        ]:
            with self.subTest(args):
                result = self.run_command(*args)
                self.assertEqual(result.returncode, status)
                self.assertIn(message, result.stderr)

    def test_traceback_hides_importlib(self):
        broken = self.write("broken.py", "total = 1 + None\n")
        self.assertEqual(self.run_command("-c", "x = 1; import broken").stderr.splitlines(), [
            "Traceback (most recent call last):",
            '  File "<string>", line 1, in <module>',
            "    x = 1; import broken",
            "           ^^^^^^^^^^^^^",
            f'  File "{broken}", line 1, in <module>',
            "    total = 1 + None",
            "            ~~^~~~~~",
            "TypeError: unsupported operand type(s) for +: 'int' and 'NoneType'",
        ])

    def test_output_is_complete_after_exit_functions(self):
        source = "import atexit; atexit.register(print, 1); atexit.register(print, 2); print('x' * 500_000)"
        self.assertEqual(self.output("-c", source), "x" * 500_000 + "\n2\n1")

    def test_raised_recursion_limit_is_usable(self):
        source = "import sys; sys.setrecursionlimit(200_010)\ndef f(n): return n and 1 + f(n - 1)\nprint(f(200_000))"
        self.assertEqual(self.output("-c", source), "200000")
