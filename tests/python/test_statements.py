"""Control flow, scopes, frames and tracebacks."""

import contextlib
import sys
import traceback
import unittest

HOT = 1500


class Exceptions(unittest.TestCase):
    def test_finally_runs_on_every_way_out(self):
        def leave(how, log):
            for _ in range(2):
                try:
                    if how == "break":
                        break
                    if how == "continue":
                        continue
                    if how == "return":
                        return how
                    raise KeyError
                except KeyError:
                    log.append("caught")
                finally:
                    log.append(sys.exception())

        for _ in range(HOT):
            log = []
            self.assertEqual([leave(how, log) for how in ("break", "continue", "return", "raise")], [None, None, "return", None])
            self.assertEqual(log, [None] * 4 + ["caught", None] * 2)

    def test_the_handled_exception_is_restored(self):
        for _ in range(HOT):
            try:
                raise KeyError
            except KeyError as outer:
                for _ in "x":
                    try:
                        [][0]
                    except IndexError as inner:
                        self.assertIs(inner.__context__, outer)
                        break
                self.assertIs(sys.exception(), outer)
            self.assertIsNone(sys.exception())
            self.assertRaises(NameError, lambda: outer)

    def test_each_frame_is_in_the_traceback_once(self):
        def divide(n):
            with contextlib.nullcontext():
                try:
                    return 1 + 1 // n
                except KeyError:
                    pass

        def relay(n):
            try:
                return divide(n)
            except ZeroDivisionError:
                raise

        for n in range(HOT, -1, -1):
            try:
                relay(n)
            except ZeroDivisionError as error:
                entries = traceback.extract_tb(error.__traceback__)
        self.assertEqual([entry.line for entry in entries], ["relay(n)", "return divide(n)", "return 1 + 1 // n"])
        self.assertEqual(entries[-1].end_colno - entries[-1].colno, len("1 // n"))

    def test_except_star_shares_out_a_group(self):
        with self.assertRaises(ExceptionGroup) as caught:
            try:
                raise ExceptionGroup("all", [KeyError(), ValueError(), OSError()])
            except* KeyError as keys:
                handled = keys.exceptions
            except* ValueError:
                raise
        self.assertEqual([type(error) for error in handled + caught.exception.exceptions], [KeyError, ValueError, OSError])


class Scopes(unittest.TestCase):
    def test_a_variable_may_be_unbound_again(self):
        def late(drop):
            value = 1.5 * drop
            for turn in range(2):
                seen = value
                if drop:
                    del value
            return seen

        self.assertEqual({late(0) for _ in range(HOT)}, {0.0})
        self.assertRaisesRegex(UnboundLocalError, "local variable 'value'", late, 1)

    def test_comprehensions_keep_their_variables(self):
        x = "outer"
        readers = [lambda: x for x in range(3)]
        total = [last := x * 2 for x in range(3)]
        self.assertEqual((x, [read() for read in readers], total, last), ("outer", [2, 2, 2], [0, 2, 4], 4))

    def test_a_class_body_is_not_an_enclosing_scope(self):
        name = "function"

        class Scope:
            name = "class"
            direct, nested = name, [name for _ in "x"]

        self.assertEqual((Scope.direct, Scope.nested), ("class", ["function"]))

    def test_a_hot_loop_at_module_level_shares_its_globals(self):
        scope = {}
        exec("def bump():\n global n\n n += 1\nn = 0\nfor i in range(5000):\n n += 1\n bump()\n if i == 4000: del i", scope)
        self.assertEqual((scope["n"], scope["i"]), (10000, 4999))

    def test_a_hot_loop_leaves_its_variables_when_it_raises(self):
        total = 0.0
        try:
            for step in range(5000):
                total += 1 / (4000 - step) * 0
        except ZeroDivisionError:
            self.assertEqual((step, total), (4000, 0.0))

    def test_locals_are_reachable_in_hot_code(self):
        def probe(n):
            doubled = n * 2
            sys._getframe().f_locals["n"] = 0
            return locals(), eval("doubled")

        for n in range(HOT):
            self.assertEqual(probe(n), ({"n": 0, "doubled": n * 2}, n * 2))

    def test_names_and_strings_never_become_code(self):
        scope = {"__name__": "'\"\\\u2028${x}"}
        exec("class arguments:\n this = '\"}`\u2028'\n def é𐐀(self, v0, r): return v0, r, self.this\nresult = {arguments().é𐐀(1, 2) for _ in range(2000)}", scope)
        self.assertEqual(scope["result"], {(1, 2, '"}`\u2028')})


class Patterns(unittest.TestCase):
    def test_each_kind(self):
        class Point:
            __match_args__ = ("x", "y")

            def __init__(self, x, y):
                self.x, self.y = x, y

        def describe(subject):
            match subject:
                case None | True:
                    return "singleton"
                case int(n) if n < 0:
                    return -n
                case [first, *_, last]:
                    return first, last
                case {"kind": "dot" | "spot" as kind, **rest}:
                    return kind, rest
                case Point(0, y=[y]):
                    return y
            return "other"

        subjects = [None, -3, 1, (1, 2, 3), "ab", {"kind": "dot", "n": 1}, Point(0, [5]), Point(1, [5])]
        for _ in range(HOT // 4):
            self.assertEqual(
                list(map(describe, subjects)), ["singleton", 3, "other", (1, 3), "other", ("dot", {"n": 1}), 5, "other"]
            )


if __name__ == "__main__":
    unittest.main()
