import pickle
import random
import unittest

HIGH, LOW, FACE = "\ud83d", "\ude00", "\U0001f600"


class Text(str):
    pass


class CodePoints(unittest.TestCase):
    def test_positions_count_code_points(self):
        text = f"a{FACE}b{FACE}"
        self.assertEqual((len(text), text[1], text[-2], text[::-1]), (4, FACE, "b", f"{FACE}b{FACE}a"))
        self.assertEqual((text.find("b"), text.rindex(FACE), text.center(6, FACE)), (2, 3, FACE + text + FACE))

    def test_lone_surrogates_stay_apart(self):
        for pair in HIGH + LOW, "".join([HIGH, LOW]), "%s%s" % (HIGH, LOW), "{}{}".format(HIGH, LOW), ((LOW + HIGH) * 2)[1:3]:
            self.assertEqual([ord(c) for c in pair], [0xD83D, 0xDE00])
            self.assertNotEqual(pair, FACE)
            self.assertNotIn(FACE, pair)
            self.assertEqual(repr(pair), r"'\ud83d\ude00'")
        self.assertNotIn(HIGH, FACE)

    def test_order_is_by_code_point(self):
        self.assertEqual(sorted([FACE, "\uffff", HIGH, "z"]), ["z", HIGH, "\uffff", FACE])

    def test_methods_treat_every_kind_of_character_alike(self):
        rng = random.Random(1)
        widen = str.maketrans("wxyz", FACE + HIGH + LOW + "\ufffd")

        def widened(value):
            if isinstance(value, (list, tuple)):
                return type(value)(map(widened, value))
            return value.translate(widen) if isinstance(value, str) else value

        for _ in range(200):
            text = "".join(rng.choices("wxyz \n\t", k=rng.randrange(12)))
            part = "".join(rng.choices("wxyz", k=rng.randrange(1, 3)))
            number = rng.randrange(-3, 9)
            calls = [(name, part, number) for name in "find rfind count split rsplit startswith endswith".split()]
            calls += [(name, part) for name in "strip partition rpartition removesuffix join __add__".split()]
            calls += [("replace", part[1:], part, number), ("split",), ("splitlines",), ("expandtabs", number)]
            calls += [("rjust", number, part[0]), ("__mul__", number), ("__getitem__", slice(number, None, -2))]
            for name, *args in calls:
                expected = widened(getattr(text, name)(*args))
                self.assertEqual(getattr(widened(text), name)(*widened(args)), expected, (text, name, args))


class Methods(unittest.TestCase):
    def test_case_mappings_use_context_and_expand(self):
        self.assertEqual("ΟΔΟΣ Σ".lower(), "οδος σ")
        self.assertEqual(("straße".upper(), "ǆa ﬁn".title(), "ẞ".casefold()), ("STRASSE", "ǅa Fin", "ss"))

    def test_white_space_is_pythons(self):
        self.assertEqual("a\x1cb\x85c\ufeffd".split(), ["a", "b", "c\ufeffd"])
        self.assertEqual("a\r\nb\u2028c\x1f".splitlines(True), ["a\r\n", "b\u2028", "c\x1f"])

    def test_search_bounds(self):
        self.assertEqual(("ab".find("", 2), "ab".find("", 3), "ab".count(""), "ab".startswith("", 3)), (2, -1, 3, False))

    def test_long_needle_with_many_near_matches(self):
        run = "a" * 100_000
        needle = run + "bb" + run
        haystack = run + run + "b" + run + needle
        self.assertEqual((haystack.find(needle), haystack.count(needle), needle in haystack[:-1]), (300_001, 1, False))

    def test_replacement_is_literal(self):
        self.assertEqual("a.b".replace(".", "$&$1"), "a$&$1b")

    def test_subclasses_give_exact_strings(self):
        text = Text("ab")
        for result in text + "", text * 1, text[:], text.strip(), text.replace("x", ""), text.zfill(0), str(text):
            self.assertEqual((type(result), result), (str, "ab"))
        self.assertEqual({text: 1}["ab"], 1)

    def test_repr(self):
        self.assertEqual(repr("it's\n\x7fé\u200b"), '"it\'s\\n\\x7fé\\u200b"')
        self.assertEqual(ascii(["é" + FACE]), r"['\xe9\U0001f600']")

    def test_iterator_pickles(self):
        iterator = iter(f"a{FACE}b")
        next(iterator)
        self.assertEqual(list(pickle.loads(pickle.dumps(iterator))), [FACE, "b"])

    def test_absurd_sizes(self):
        for action in lambda: "a" * 10**12, lambda: "a".ljust(10**12), lambda: "%*s" % (10**12, "a"):
            self.assertRaises((MemoryError, OverflowError), action)


class Formatting(unittest.TestCase):
    def test_braces(self):
        self.assertEqual("{0[k].real:{w}}|{{{1!r:*^7}}}".format({"k": 5}, "é", w=3), "  5|{**'é'**}")
        self.assertEqual(format(FACE * 3, ".>4.2"), ".." + FACE * 2)

    def test_a_flaw_is_reported_after_the_fields_before_it(self):
        self.assertRaises(KeyError, "{missing} {".format)
        self.assertRaisesRegex(ValueError, "Single '{'", "{} {".format, 1)
        self.assertRaisesRegex(ValueError, "cannot switch", "{} {0}".format, 1)

    def test_percent(self):
        self.assertEqual("%#06x|%-+5d|%.3d|% 08.2f|%c|%%" % (255, 3.9, -4, 2.675, 0x1F600), f"0x00ff|+3   |-004| 0002.67|{FACE}|%")
        self.assertEqual("%(a(b))5.2s" % {"a(b)": "xyz"}, "   xy")
        self.assertEqual(b"%b %5r %c" % (bytearray(b"\xff"), "é", 65), b"\xff '\\xe9' A")
        self.assertRaisesRegex(TypeError, "not all arguments", "%s".__mod__, (1, 2))
        self.assertRaisesRegex(ValueError, r"'y' \(0x79\) at index 2", f"{FACE}%y".__mod__, 1)


if __name__ == "__main__":
    unittest.main()
