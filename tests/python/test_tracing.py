"""sys.settrace, sys.setprofile and the debugger."""

import gc
import io
import pdb
import subprocess
import sys
import tempfile
import unittest
import warnings


def events_of(function, *args):
    """Each event as its kind and its line, counted from the `def`."""
    seen = []

    def record(frame, event, argument):
        seen.append(f"{event[0]}{frame.f_lineno - function.__code__.co_firstlineno}")
        return record

    # A collection would run other code's callbacks under the tracer.
    gc.disable()
    sys.settrace(record)
    try:
        function(*args)
    finally:
        sys.settrace(None)
        gc.enable()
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

    def test_profile_sees_built_ins(self):
        seen = []

        def work():
            "a".upper()
            int("1")
            try:
                len(*[5])
            except TypeError:
                pass

        sys.setprofile(lambda frame, event, callee: frame.f_code is work.__code__ and callee and seen.append(event[2] + callee.__name__))
        work()
        sys.setprofile(None)
        self.assertEqual(seen, ["cupper", "rupper", "clen", "elen"])

    def test_the_profile_module(self):
        import profile

        profiler = profile.Profile()
        profiler.runcall(lambda: [loop(len("ab")) for _ in range(3)])
        profiler.create_stats()
        calls = {name: counts[0] for (_, _, name), counts in profiler.stats.items()}
        self.assertEqual((calls["loop"], calls["len"]), (3, 3))

    def test_each_case_that_is_tried(self):
        def choose(subject):
            match subject:
                case None:
                    return 1
                case _:
                    return 2

        self.assertEqual(events_of(choose, 0), "c0 l1 l2 l4 l5 r5")

    def test_constants_classes_and_delegation(self):
        def work():
            def empty():
                return
                yield

            class Plain:
                "Its docstring."
                size = 1

            1
            yield from empty()

        def run():
            return list(work())

        self.assertEqual(events_of(run), "c0 l1 c-12 l-11 l-7 c-7 l-7 l-6 l-5 r-5 l-3 l-2 c-11 l-10 r-10 e-2 r-2 r1")


class Jumps(unittest.TestCase):
    def journey(self, start, end):
        """What `route` logs if it jumps once, between lines counted from its `def`."""

        class Manager:
            def __enter__(self):
                pass

            def __exit__(self, *error):
                log.append("exit")

        def route():
            log.append(1)
            for item in "ab":
                log.append(item)
                log.append(4)
            try:
                with Manager():
                    log.append(7)
                    return log.append(8)
            except KeyError:
                log.append(10)
            finally:
                log.append(12)
                log.append(13)
            log.append(14)

        def jump(frame, event, argument):
            nonlocal start
            first = route.__code__.co_firstlineno
            if event == "line" and frame.f_code is route.__code__ and frame.f_lineno - first == start:
                start = None
                try:
                    frame.f_lineno = first + end
                except ValueError as error:
                    log.append(f"({error})")
            return jump

        log = []
        with warnings.catch_warnings(action="ignore"):
            sys.settrace(jump)
            route()
            sys.settrace(None)
        return " ".join(map(str, log))

    def test_within_a_loop_keeps_its_iterator(self):
        self.assertEqual(self.journey(4, 3), "1 a a 4 b 4 7 8 exit 12 13")

    def test_out_of_blocks_skips_their_clean_up(self):
        self.assertEqual(self.journey(8, 1), "1 a 4 b 4 7 1 a 4 b 4 7 8 exit 12 13")

    def test_within_with_and_into_finally(self):
        self.assertEqual(self.journey(7, 8), "1 a 4 b 4 8 exit 12 13")
        self.assertIn(self.journey(1, 13), ("13", "13 14"))

    def test_refusals(self):
        for end, reason in (3, "body of a for loop"), (7, "incompatible stacks"), (10, "'except' block"), (99, "after"):
            self.assertIn(reason, self.journey(1, end))
        self.assertRaisesRegex(ValueError, "trace function", setattr, sys._getframe(), "f_lineno", 1)


class Debugger(unittest.TestCase):
    def debugger(self, commands, **options):
        self.output = io.StringIO()
        return pdb.Pdb(stdin=io.StringIO(commands), stdout=self.output, nosigint=True, readrc=False, **options)

    @unittest.skipUnless(sys.version_info >= (3, 14), "needs the monitoring back end")
    def test_code_that_ends_on_the_line_where_it_begins(self):
        self.debugger("p 6 * 7\ncontinue\n", backend="monitoring").run("")
        self.assertIn("(Pdb) 42\n", self.output.getvalue())

    def test_a_breakpoint_on_a_function(self):
        debugger = self.debugger("break loop\ncontinue\ncontinue\n")
        self.addCleanup(debugger.clear_all_breaks)
        debugger.run("loop(1)", globals())
        self.assertIn("loop()\n-> total = 0", self.output.getvalue())

    def test_skip_patterns(self):
        import string

        debugger = self.debugger("step\nstep\ncontinue\n", skip=["strin*"])

        def work():
            string.capwords("a")
            return "stopped here"

        debugger.runcall(work)
        self.assertIn("stopped here", self.output.getvalue())
        self.assertNotIn("string.py", self.output.getvalue())

    @unittest.skipUnless(sys.platform == "linux", "needs processes")
    def test_the_command_with_a_breakpoint_a_jump_and_a_post_mortem(self):
        script = self.enterContext(tempfile.NamedTemporaryFile("w", suffix=".py"))
        script.write("def share(total, parts):\n  print('skip' + 'ped')\n  return total / parts\nshare(6, 0)\n")
        script.flush()
        commands = "break 2\ncontinue\njump 3\n!total += 1\ncontinue\np total, parts\nquit\nquit\n"
        output = subprocess.run([sys.executable, "-m", "pdb", script.name], input=commands, capture_output=True, text=True).stdout
        self.assertRegex(output, r"(?s)post mortem.*\(3\)share\(\).*\(Pdb\) \(7, 0\)")
        self.assertNotIn("skipped", output)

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
