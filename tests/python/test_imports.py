"""The import statement, module objects and compiled caches."""

import builtins
import importlib
import os
import sys
import tempfile
import types
import unittest
from unittest import mock


class ImportTest(unittest.TestCase):
    def setUp(self):
        self.folder = self.enterContext(tempfile.TemporaryDirectory())
        self.enterContext(mock.patch.object(sys, "path", [self.folder, *sys.path]))
        self.enterContext(mock.patch.object(sys, "dont_write_bytecode", False))
        self.addCleanup(self.forget_samples)

    def forget_samples(self):
        for name in [name for name in sys.modules if name.startswith("sample")]:
            del sys.modules[name]

    def write(self, name, source):
        path = os.path.join(self.folder, name)
        os.makedirs(os.path.dirname(path), exist_ok=True)
        with open(path, "w") as file:
            file.write(source)
        importlib.invalidate_caches()
        return path

    def test_relative_imports_in_a_namespace_package(self):
        self.write("sample/base.py", "value = 7")
        self.write("sample/inner/__init__.py", "from . import leaf")
        self.write("sample/inner/leaf.py", "from ..base import value")
        import sample.inner

        self.assertEqual(sample.inner.leaf.value, 7)
        self.assertIsNone(sample.__file__)
        with self.assertRaisesRegex(ImportError, "beyond top-level package"):
            exec("from ... import x", vars(sample.inner))

    def test_star_takes_listed_or_public_names(self):
        self.write("sample_a.py", "a = _b = 1")
        self.write("sample_b/__init__.py", "__all__ = ['_c', 'child']; _c = d = 2")
        self.write("sample_b/child.py", "")
        namespace = {}
        exec("from sample_a import *; from sample_b import *", {}, namespace)
        self.assertEqual(sorted(namespace), ["_c", "a", "child"])

    def test_circular_import_is_explained(self):
        path = self.write("sample_a.py", "import sample_b; late = 1")
        self.write("sample_b.py", "from sample_a import late")
        with self.assertRaisesRegex(ImportError, "'late' from partially initialized module 'sample_a'") as caught:
            import sample_a
        self.assertEqual((caught.exception.name, caught.exception.path), ("sample_a", path))
        self.assertNotIn("sample_a", sys.modules)

    def test_replaced_import_function_sees_every_statement(self):
        with mock.patch.object(builtins, "__import__", lambda *args: types.SimpleNamespace(seen=args)):
            from .anything import seen
        self.assertEqual((seen[0], *seen[3:]), ("anything", ("seen",), 1))

    def test_none_in_modules_blocks_an_import(self):
        sys.modules["sample"] = None
        with self.assertRaisesRegex(ModuleNotFoundError, "halted"):
            import sample

    def test_cache_is_used_until_the_source_changes(self):
        self.write("sample.py", "value = 1")
        cache = importlib.import_module("sample").__cached__
        written = os.stat(cache)
        self.forget_samples()
        importlib.import_module("sample")
        self.assertEqual(os.stat(cache).st_ino, written.st_ino)
        self.write("sample.py", "value = 22")
        self.forget_samples()
        self.assertEqual(importlib.import_module("sample").value, 22)

    @unittest.skipUnless(sys.implementation.name == "taipan", "CPython trusts what follows the header")
    def test_damaged_cache_is_rebuilt(self):
        self.write("sample.py", "def f(): return 'intact'")
        cache = importlib.import_module("sample").__cached__
        with open(cache, "rb") as file:
            good = file.read()
        flipped = [good[:at] + bytes([good[at] ^ 1]) + good[at + 1 :] for at in range(0, len(good), 23)]
        for damaged in [b"", good[:16], good[:-1], *flipped]:
            with open(cache, "wb") as file:
                file.write(damaged)
            self.forget_samples()
            self.assertEqual(importlib.import_module("sample").f(), "intact")


class ModuleTest(unittest.TestCase):
    def test_new_module(self):
        module = types.ModuleType("made", "text")
        self.assertEqual(list(vars(module)), ["__name__", "__doc__", "__package__", "__loader__", "__spec__"])
        self.assertEqual(repr(module), "<module 'made'>")
        with self.assertRaisesRegex(AttributeError, "module 'made' has no attribute 'x'"):
            module.x

    def test_module_level_getattr_and_dir(self):
        module = types.ModuleType("made")
        module.__getattr__ = str.upper
        module.__dir__ = lambda: ["b", "a"]
        self.assertEqual((module.anything, dir(module)), ("ANYTHING", ["a", "b"]))

    def test_annotations_are_worked_out_on_demand(self):
        module = types.ModuleType("made")
        module.__annotate__ = lambda format: {"x": format}
        self.assertEqual(module.__annotations__, {"x": 1})
        module.__annotations__ = {}
        self.assertIsNone(module.__annotate__)


class SourceEncodingTest(unittest.TestCase):
    def test_coding_line_counts_only_at_the_top(self):
        self.assertEqual(eval(b"\n# -*- coding: latin-1 -*-\n'\xe9'"), "é")
        with self.assertRaisesRegex(SyntaxError, r"Non-UTF-8 code starting with '\\xe9'.* line 4"):
            eval(b"\n\n# coding: latin-1\n'\xe9'")

    def test_bad_declarations(self):
        for source, message in [
            (b"# coding: nonesuch\n", "unknown encoding: nonesuch"),
            (b"\xef\xbb\xbf# coding: latin-1\n", "encoding problem: iso-8859-1 with BOM"),
            (b"# coding: ascii\n'\xe9'", "'ascii' codec can't decode"),
        ]:
            with self.subTest(source), self.assertRaisesRegex(SyntaxError, message):
                compile(source, "file.py", "exec")


class StandardModuleTest(unittest.TestCase):
    """An import statement may take a quicker way than `importlib.import_module`; the result must be the same."""

    def describe(self, name, load):
        with mock.patch.dict(sys.modules):
            sys.modules.pop(name, None)
            load(name)
            module = sys.modules[name]
        return list(vars(module)), vars(module.__spec__), module.__package__, repr(module)

    def test_modules_come_out_as_importlib_makes_them(self):
        for name in "errno", "genericpath", "colorsys", "wsgiref", "wsgiref.headers":
            with self.subTest(name):
                self.assertEqual(self.describe(name, __import__), self.describe(name, importlib.import_module))

    def test_users_file_hides_the_standard_module(self):
        with tempfile.TemporaryDirectory() as folder, mock.patch.object(sys, "path", [folder, *sys.path]):
            open(os.path.join(folder, "colorsys.py"), "w").close()
            self.assertEqual(os.path.dirname(self.describe("colorsys", __import__)[1]["origin"]), folder)

    def test_added_finder_is_asked(self):
        finder = mock.Mock(**{"find_spec.return_value": None})
        with mock.patch.object(sys, "meta_path", [finder, *sys.meta_path]):
            self.describe("colorsys", __import__)
        finder.find_spec.assert_called_once_with("colorsys", None, None)

    @unittest.skipUnless(sys.implementation.name == "taipan", "CPython loads extensions")
    def test_compiled_extension_is_explained(self):
        with tempfile.TemporaryDirectory() as folder, mock.patch.object(sys, "path", [folder]):
            open(os.path.join(folder, "speedy.cpython-314-x86_64-linux-gnu.so"), "w").close()
            with self.assertRaisesRegex(ModuleNotFoundError, "speedy.cpython.* is a compiled extension"):
                import speedy
            os.mkdir(package := os.path.join(folder, "hasty"))
            open(os.path.join(package, "_ext.abi3.so"), "w").close()
            with open(os.path.join(package, "__init__.py"), "w") as file:
                file.write("from . import _ext")
            importlib.invalidate_caches()
            with self.assertRaisesRegex(ImportError, "name '_ext' from 'hasty': .*_ext.abi3.so is a compiled extension"):
                import hasty
