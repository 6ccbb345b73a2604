import errno
import pickle
import unittest


def shape(error):
    if isinstance(error, BaseExceptionGroup):
        return [shape(member) for member in error.exceptions]
    return type(error).__name__


class Attributes(unittest.TestCase):
    def test_text(self):
        cases = [
            (ValueError(), "", "ValueError()"),
            (ValueError("a", 1), "('a', 1)", "ValueError('a', 1)"),
            (KeyError("a"), "'a'", "KeyError('a')"),
            (OSError(999, "gone", "a", None, "b"), "[Errno 999] gone: 'a' -> 'b'", "OSError(999, 'gone')"),
            (SyntaxError("bad", ("/x/y.py", 3, 1, "")), "bad (y.py, line 3)", "SyntaxError('bad', ('/x/y.py', 3, 1, ''))"),
        ]
        for error, text, representation in cases:
            self.assertEqual((str(error), repr(error)), (text, representation))

    def test_unicode_errors_name_the_culprit(self):
        self.assertEqual(
            str(UnicodeEncodeError("ascii", "a\U0001f40d", 1, 2, "no")),
            "'ascii' codec can't encode character '\\U0001f40d' in position 1: no",
        )
        self.assertEqual(
            str(UnicodeDecodeError("utf-8", bytearray(b"abc"), 0, 2, "no")),
            "'utf-8' codec can't decode bytes in position 0-1: no",
        )

    def test_only_oserror_itself_picks_a_subclass(self):
        class Mine(OSError):
            pass

        self.assertIs(type(OSError(errno.EPERM, "")), PermissionError)
        self.assertIs(type(Mine(errno.EPERM, "")), Mine)

    def test_pickling_keeps_fields(self):
        error = pickle.loads(pickle.dumps(ImportError("m", name="n", path="p")))
        self.assertEqual((error.msg, error.name, error.path), ("m", "n", "p"))
        self.assertEqual(pickle.loads(pickle.dumps(OSError(2, "gone", "a"))).filename, "a")

    def test_types_with_fields_do_not_mix(self):
        type("Fine", (KeyError, OSError), {})
        with self.assertRaisesRegex(TypeError, "lay-out conflict"):
            type("Clash", (SyntaxError, OSError), {})


class Groups(unittest.TestCase):
    def nested(self):
        return ExceptionGroup("outer", [ValueError(), ExceptionGroup("inner", [KeyError(), ValueError()])])

    def test_type_follows_the_members(self):
        self.assertIs(type(BaseExceptionGroup("", [ValueError()])), ExceptionGroup)
        self.assertIs(type(BaseExceptionGroup("", [SystemExit()])), BaseExceptionGroup)
        self.assertRaises(TypeError, ExceptionGroup, "", [SystemExit()])

    def test_split_keeps_shape_and_notes(self):
        group = self.nested()
        group.add_note("note")
        matched, rest = group.split(ValueError)
        self.assertEqual(shape(matched), ["ValueError", ["ValueError"]])
        self.assertEqual(shape(rest), [["KeyError"]])
        self.assertEqual(rest.__notes__, ["note"])

    def test_reraised_parts_rejoin_the_original(self):
        with self.assertRaises(ExceptionGroup) as caught:
            try:
                raise self.nested()
            except* ValueError:
                raise
        self.assertEqual(shape(caught.exception), shape(self.nested()))

    def test_new_exceptions_stand_beside_the_rest(self):
        with self.assertRaises(ExceptionGroup) as caught:
            try:
                raise self.nested()
            except* ValueError:
                raise OSError
        self.assertEqual(shape(caught.exception), ["OSError", [["KeyError"]]])
