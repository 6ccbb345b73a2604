"""Frames show the same, and can be changed the same, however long their code has been running."""

import gc
import inspect
import sys
import unittest
import weakref

HOT = 100_000


class Frames(unittest.TestCase):
    def test_a_helper_reads_and_writes_its_callers_variables(self):
        def helper(turn):
            if turn == HOT:
                variables = sys._getframe(1).f_locals
                variables["total"] = -variables["total"]

        def count():
            total = 0.0
            for turn in range(HOT + 2):
                total += 0.5
                helper(turn)
            return total

        self.assertEqual(count(), -HOT / 2)

    def test_the_variables_of_a_traceback(self):
        def invert(number):
            half = number * 0.5
            return 1 / half

        with self.assertRaises(ZeroDivisionError):
            try:
                for number in range(HOT, -1, -1):
                    invert(number)
            except ZeroDivisionError as error:
                self.assertEqual(error.__traceback__.tb_next.tb_frame.f_locals, {"number": 0, "half": 0.0})
                raise

    def test_a_frame_that_outlives_its_call(self):
        def call(turn):
            frame = sys._getframe() if turn == HOT else None
            last = turn + 1
            return frame

        frame = [call(turn) for turn in range(HOT + 1)][-1]
        self.assertEqual((frame.f_locals["last"], frame.f_lineno - frame.f_code.co_firstlineno), (HOT + 1, 3))

    def test_the_variables_of_a_generator(self):
        def halves():
            for number in range(2 * HOT):
                half = number / 2
                yield

        generator = halves()
        for _ in range(HOT):
            next(generator)
        self.assertEqual(inspect.getgeneratorlocals(generator), {"number": HOT - 1, "half": (HOT - 1) / 2})

    def test_a_tracer_that_starts_late(self):
        lines = []

        def trace(frame, event, _):
            lines.append((event, frame.f_lineno - frame.f_code.co_firstlineno))

        def start(turn):
            if turn == HOT:
                sys._getframe(1).f_trace = trace
                sys.settrace(lambda *_: None)

        def count():
            for turn in range(HOT + 1):
                start(turn)
                continue
            return turn

        self.addCleanup(sys.settrace, None)
        count()
        self.assertEqual(lines, [("line", 3), ("line", 1), ("line", 4), ("return", 4)])

    def test_recursion_is_bounded_by_the_limit_alone(self):
        class Chain:
            def __init__(self, length):
                self.rest = Chain(length - 1) if length else None

            @property
            def length(self):
                return self.rest.length + 1 if self.rest else 0

        self.addCleanup(sys.setrecursionlimit, sys.getrecursionlimit())
        sys.setrecursionlimit(HOT + 200)
        self.assertEqual(Chain(200).length, 200)
        depth = lambda n: n and depth(n - 1) + 1
        self.assertEqual(depth(HOT), HOT)
        self.assertRaises(RecursionError, depth, 2 * HOT)

    def test_a_spent_temporary_keeps_nothing_alive(self):
        class Box:
            pass

        box = Box()
        box.inner = Box()
        reference = weakref.ref(box.inner)
        self.assertEqual(len([1, 2, box.inner]), 3)
        box = None
        gc.collect()
        self.assertIsNone(reference())

    def test_a_spent_view_does_not_hold_its_buffer(self):
        def take(buffer, wants_view):
            data = bytes((memoryview(buffer) if wants_view else buffer)[:1])
            del buffer[:1]
            return data

        buffer = bytearray(2 * HOT)
        taken = [take(buffer, turn % 500 == 0) for turn in range(2 * HOT)]
        self.assertEqual((b"".join(taken), buffer), (bytes(2 * HOT), b""))

    def test_a_special_method_that_handles_its_own_exception(self):
        class Number:
            def __init__(self, text):
                try:
                    self.value = int(text)
                except ValueError:
                    self.value = 0

            def __add__(self, other):
                try:
                    return int(other)
                except ValueError:
                    return NotImplemented

        for text in ["1"] * HOT + ["one"]:
            made, spread = Number(text), Number(*[text])
            try:
                total = made + text
            except TypeError:
                total = None
        self.assertEqual((made.value, spread.value, total), (0, 0, None))

    def test_a_class_that_changes_under_hot_code(self):
        class Base:
            def size(self):
                return 1

        class Item(Base):
            def size(self):
                return super().size()

        item, total = Item(), 0
        for turn in range(2 * HOT):
            if turn == HOT:
                Base.size = lambda self: 3
            total += item.size()
        self.assertEqual(total, 4 * HOT)

    def test_what_hot_code_takes_for_granted_can_change(self):
        source = """if True:
            class Box:
                size = 1
            def scale(n, by=2):
                return n * by
            LIMIT = 3
            def measure(box):
                return scale(box.size) + LIMIT + len("a") + isinstance(box, Other)
            class Other:
                pass
            def run(change):
                box = Box()
                for turn in range(HOT + 1):
                    if turn == HOT:
                        change(globals(), box)
                    last = measure(box)
                return last
        """
        changes = {
            "nothing": (lambda names, box: None, 6),
            "a global": (lambda names, box: names.update(LIMIT=13), 16),
            "a built-in": (lambda names, box: names.update(len=lambda text: 21), 26),
            "a class attribute": (lambda names, box: setattr(names["Box"], "size", 5), 14),
            "an instance's shape": (lambda names, box: setattr(box, "size", 7), 18),
            "an instance's class": (lambda names, box: setattr(box, "__class__", type("Both", (names["Box"], names["Other"]), {})), 7),
            "defaults": (lambda names, box: setattr(names["scale"], "__defaults__", (9,)), 13),
            "code": (lambda names, box: setattr(names["scale"], "__code__", (lambda n, by: -4).__code__), 0),
        }
        for what, (change, expected) in changes.items():
            with self.subTest(what):
                exec(source, names := {"HOT": HOT})
                self.assertEqual(names["run"](change), expected)

    def test_a_computed_nan_is_one_object(self):
        def same(a, b):
            result = a - b
            other = result
            return other is result and result in [other]

        self.assertTrue(all(same(1.5, 1.0) for _ in range(HOT)))
        self.assertTrue(same(float("inf"), float("inf")))


if __name__ == "__main__":
    unittest.main()
