"""Calls: binding arguments, the messages when that fails, and changes to a function that is already hot."""

import inspect
import types
import unittest

HOT = 1500


def every_kind(a, b=2, /, c=3, *rest, d, e=5, **more):
    return a, b, c, rest, d, e, more


class Binding(unittest.TestCase):
    def refuses(self, message, function, /, *args, **keywords):
        with self.assertRaises(TypeError) as caught:
            function(*args, **keywords)
        self.assertEqual(str(caught.exception).split("<locals>.")[-1], message)

    def test_every_kind_of_parameter(self):
        for _ in range(HOT):
            self.assertEqual(every_kind(1, d=4), (1, 2, 3, (), 4, 5, {}))
            self.assertEqual(every_kind(*[1, 0], 9, 8, **{"d": 4}, a=6), (1, 0, 9, (8,), 4, 5, {"a": 6}))

    def test_messages_stay_the_same_when_hot(self):
        def three(a, b, c=0):
            return a

        for count in 0, HOT:
            for _ in range(count):
                three(1, 2)
            self.refuses("three() missing 2 required positional arguments: 'a' and 'b'", lambda: three())
            self.refuses("three() takes from 2 to 3 positional arguments but 4 were given", lambda: three(1, 2, 3, 4))
            self.refuses("three() got multiple values for argument 'a'", three, 1, 2, a=3)

    def test_messages_of_keywords(self):
        def paint(colour, /, *, width):
            pass

        self.refuses("paint() missing 1 required keyword-only argument: 'width'", paint, 1)
        self.refuses("paint() got an unexpected keyword argument 'widht'. Did you mean 'width'?", paint, 1, widht=2)
        self.refuses("paint() got some positional-only arguments passed as keyword arguments: 'colour'", paint, colour=1)
        self.refuses("paint() got multiple values for keyword argument 'width'", lambda: paint(width=1, **{"width": 2}))
        self.refuses("paint() got multiple values for keyword argument '1'", lambda: paint(**{1: 3}, **{1: 5}))
        self.refuses("keywords must be strings", lambda: paint(**{1: 3}, **{2: 5}))

    def test_messages_of_built_ins(self):
        self.refuses("len() takes exactly one argument (2 given)", len, 1, 2)
        self.refuses("list.append() takes no keyword arguments", [].append, item=1)
        self.refuses("insert expected 2 arguments, got 1", [].insert, 1)
        self.refuses("split() takes at most 2 arguments (3 given)", "".split, 1, 2, 3)
        self.refuses("descriptor 'upper' for 'str' objects doesn't apply to a 'int' object", str.upper, 1)
        self.refuses("'int' object is not callable", 1)

    def test_signature_of_a_built_in(self):
        self.assertEqual(str(inspect.signature(str.split)), "(self, /, sep=None, maxsplit=-1)")

    def test_a_very_long_argument_list(self):
        self.assertEqual((lambda *items: len(items))(*range(300_000)), 300_000)

    def test_operands_are_evaluated_left_to_right(self):
        for _ in range(HOT):
            n, log = 1, []
            result = every_kind(n, (n := 2), [log.append(x) or x for x in "a"], log.append("b"), d=n and (n := 3))
            self.assertEqual((result[:5], log), ((1, 2, ["a"], (None,), 3), ["a", "b"]))


class Changes(unittest.TestCase):
    def test_code_and_defaults_can_be_replaced(self):
        def scale(x, by=2):
            return x * by

        results = set()
        for step in range(3 * HOT):
            if step == HOT:
                scale.__defaults__ = (3,)
            if step == 2 * HOT:
                scale.__code__ = (lambda x, by: x - by).__code__
            results.add(scale(10))
        self.assertEqual(results, {20, 30, 7})

    def test_code_runs_with_other_globals_and_cells(self):
        captured = 1

        def read():
            return captured, SETTING

        for setting in range(HOT):
            clone = types.FunctionType(read.__code__, {"SETTING": setting}, closure=(types.CellType("cell"),))
            self.assertEqual(clone(), ("cell", setting))


if __name__ == "__main__":
    unittest.main()
