"""The objects of `re`. Matching itself is compared with CPython in tests/unit/regex.test.ts."""

import pickle
import re
import signal
import sys
import unittest


class Patterns(unittest.TestCase):
    def test_results_hold_once_a_pattern_is_hot(self):
        pattern = re.compile(r"(?P<word>[^\W\d]+)|(?P<number>\d+)(\.\d+)?")
        for _ in range(150):
            self.assertEqual(pattern.findall("é1 x ٣.5"), [("é", "", ""), ("", "1", ""), ("x", "", ""), ("", "٣", ".5")])
            match = pattern.search("-- 12.5 ", 1, 6)
            self.assertEqual((match.lastgroup, match.regs), ("number", ((3, 5), (-1, -1), (3, 5), (-1, -1))))
            self.assertEqual(re.sub(r"(a)|(b)", r"$1\g<2>0\g<0>$&", "ab"), "$10a$&$1b0b$&")
            self.assertEqual(re.sub(rb"\xff+", b"\xfe$", b"a\xff\xffb"), b"a\xfe$b")
            self.assertEqual((re.split(", *", ",a, b,"), re.split(", *", "")), (["", "a", "b", ""], [""]))
            self.assertEqual(re.findall(rb"\w+", b"ab\xe9c"), [b"ab", b"c"])
            self.assertEqual(re.sub("x*", "-", "axb"), "-a--b-")
            self.assertEqual(re.split(rb"(\xff)|,", b"a\xffb,c"), [b"a", b"\xff", b"b", None, b"c"])

    def test_positions_count_code_points(self):
        self.assertEqual(re.search("(.)b", "😀😀b").span(1), (1, 2))
        self.assertEqual(len(re.sub("-", "", "\ud83d-\ude00")), 2)

    def test_long_subjects_need_no_recursion(self):
        self.assertEqual(re.fullmatch("(?:(a)|b)*", "ab" * 200_000).span(1), (399_998, 399_999))

    @unittest.skipIf(sys.platform == "emscripten", "needs signals")
    def test_a_signal_stops_runaway_backtracking(self):
        def give_up(*_):
            raise TimeoutError

        self.addCleanup(signal.signal, signal.SIGALRM, signal.signal(signal.SIGALRM, give_up))
        with self.assertRaises(TimeoutError):
            signal.setitimer(signal.ITIMER_REAL, 0.2)
            re.search(r"(a+)+\1b", "a" * 5000)

    @unittest.skipIf(sys.implementation.name == "cpython", "CPython backtracks for ever")
    def test_a_place_that_failed_is_not_tried_again(self):
        self.assertIsNone(re.search("(a+)+b", "a" * 300))
        self.assertEqual(re.search(r"(?:(a|aa)+b|(a+)c)", "a" * 300 + "c").groups(), (None, "a" * 300))
        self.assertEqual(re.search(r"a.*?a.*a.*?a.*a.*b|c", "a" * 300 + "c").span(), (300, 301))

    def test_templates(self):
        self.assertEqual(re.sub(r"(?P<a>\w)(\d)?", r"\2\g<a>\n", "x1y"), "1x\ny\n")
        self.assertEqual(re.subn(b"a", lambda match: match[0].upper(), bytearray(b"banana"), count=2), (b"bAnAna", 2))
        self.assertRaises(TypeError, re.sub, "a", lambda match: 1, "a")

    def test_pattern_objects(self):
        pattern = re.compile("a", re.I | re.M)
        self.assertEqual(repr(pattern), "re.compile('a', re.IGNORECASE|re.MULTILINE)")
        self.assertEqual(pickle.loads(pickle.dumps(pattern)), pattern)
        self.assertRaisesRegex(TypeError, "string pattern on a bytes-like", pattern.match, b"a")


if __name__ == "__main__":
    unittest.main()
