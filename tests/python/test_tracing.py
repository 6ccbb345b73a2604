"""sys.settrace, sys.setprofile and the debugger."""

import io
import pdb
import sys
import unittest


def events_of(function, *args):
    """Each event as its kind and its line, counted from the `def`."""
    seen = []

    def record(frame, event, argument):
        seen.append(f"{event[0]}{frame.f_lineno - function.__code__.co_firstlineno}")
        return record

    sys.settrace(record)
    try:
        function(*args)
    finally:
        sys.settrace(None)
    return " ".join(seen)


def loop(count):
    total = 0
    for step in range(count):
        if step:
            continue
        total += 1
    return total


class Events(unittest.TestCase):
    def test_lines_of_a_loop_cold_and_hot(self):
        for _ in range(2):
            self.assertEqual(events_of(loop, 2), "c0 l1 l2 l3 l5 l2 l3 l4 l2 l6 r6")
            self.assertEqual({loop(3) for _ in range(2000)}, {1})

    def test_an_exception_passes_through_frames(self):
        def outer():
            def inner():
                raise KeyError

            try:
                inner()
            except KeyError:
                pass

        self.assertEqual(events_of(outer), "c0 l1 l4 l5 c1 l2 e2 r2 e5 l6 l7 r7")

    def test_a_generator_enters_and_leaves_at_each_yield(self):
        def consume():
            def pair():
                yield 1
                yield 2

            return list(pair())

        self.assertEqual(events_of(consume), "c0 l1 l5 c1 l2 r2 c2 l3 r3 c3 r3 r5")

    def test_profile_sees_calls_and_results(self):
        seen = []
        sys.setprofile(lambda frame, event, value: event[0] != "c" and seen.append((frame.f_code.co_name, value)))
        loop(1)
        sys.setprofile(None)
        self.assertEqual(seen, [("loop", 1)])


class Debugger(unittest.TestCase):
    def test_stepping_reads_and_changes_variables(self):
        for backend in ("settrace", "monitoring") if sys.version_info >= (3, 14) else ():
            output = io.StringIO()
            commands = io.StringIO("next\nnext\np doubled\n!doubled = 5\ncontinue\n")
            debugger = pdb.Pdb(stdin=commands, stdout=output, nosigint=True, readrc=False, backend=backend)

            def work(n):
                debugger.set_trace()
                doubled = n * 2
                return doubled

            self.assertEqual(work(21), 5)
            self.assertIn("(Pdb) 42\n", output.getvalue())


if __name__ == "__main__":
    unittest.main()
