"""Generators, coroutines and asynchronous generators. Each case runs often enough to reach every compiled form."""

import sys
import types
import unittest

HOT = 1500


def drive(awaitable):
    """Runs to the end, and returns what was yielded on the way and the result."""
    iterator, seen = awaitable.__await__(), []
    while True:
        try:
            seen.append(next(iterator))
        except StopIteration as stop:
            return seen, stop.value


@types.coroutine
def pause(label):
    return (yield label)


class Generators(unittest.TestCase):
    def test_yields_in_branches_and_nested_loops(self):
        def walk(rows):
            for row in rows:
                if not row:
                    yield "empty"
                    continue
                elif len(row) == 1:
                    yield row[0]
                else:
                    for item in row:
                        if item < 0:
                            break
                        yield item
                    else:
                        yield "whole"
            return "done"

        for _ in range(HOT):
            self.assertEqual(list(walk([[], [7], [1, 2], [3, -1, 4]])), ["empty", 7, 1, 2, "whole", 3])

    def test_operands_survive_a_yield(self):
        def mix(a):
            total = a * 1.5 + (yield 1) * (yield 2)
            pair = [len("ab"), (yield 3) if total else None, (yield 4) and (yield 5)]
            return total, pair

        for _ in range(HOT):
            generator = mix(2)
            self.assertEqual([generator.send(value) for value in (None, 3, 4, "x", 1)], [1, 2, 3, 4, 5])
            with self.assertRaises(StopIteration) as caught:
                generator.send("y")
            self.assertEqual(caught.exception.value, (15.0, [2, "x", "y"]))

    def test_throw_and_close_reach_the_delegate(self):
        def inner(log):
            try:
                yield 1
            except KeyError:
                yield "handled"
            finally:
                log.append("closed")

        def outer(log):
            yield from inner(log)

        for _ in range(HOT):
            log = []
            generator = outer(log)
            next(generator)
            self.assertEqual(generator.throw(KeyError), "handled")
            self.assertEqual(generator.gi_yieldfrom.gi_code.co_name, "inner")
            generator.close()
            self.assertEqual((log, generator.gi_frame), (["closed"], None))

    def test_throw_without_a_handler_points_at_the_yield(self):
        def plain():
            yield 1
            yield 2

        for _ in range(HOT):
            generator = plain()
            next(generator), next(generator)
            try:
                generator.throw(KeyError)
            except KeyError as error:
                self.assertEqual(error.__traceback__.tb_next.tb_lineno, plain.__code__.co_firstlineno + 2)
            self.assertEqual(list(generator), [])

    def test_handled_exception_belongs_to_the_generator(self):
        def suspended_in_handler():
            try:
                raise KeyError
            except KeyError:
                yield sys.exception()
                yield sys.exception()

        generator = suspended_in_handler()
        first = next(generator)
        self.assertIsNone(sys.exception())
        self.assertIs(next(generator), first)

    def test_stop_iteration_cannot_leak(self):
        with self.assertRaisesRegex(RuntimeError, "generator raised StopIteration"):
            list(next(iter(())) for _ in "x")

    def test_reentry_is_refused(self):
        def selfish():
            yield next(generator)

        generator = selfish()
        self.assertRaisesRegex(ValueError, "already executing", next, generator)

    def test_a_long_loop_moves_to_another_form_between_yields(self):
        def count(limit):
            total = 0.5
            for step in range(limit):
                total += (yield total) or step
            return total

        self.assertEqual(list(count(5000))[-1], 0.5 + sum(range(4999)))


class Coroutines(unittest.TestCase):
    def test_await_nests(self):
        async def depth(n):
            return n if n == 0 else await depth(n - 1) + (await pause(n) or 1)

        for _ in range(HOT // 3):
            self.assertEqual(drive(depth(3)), ([1, 2, 3], 3))

    def test_async_for_with_and_comprehension(self):
        class Guard:
            async def __aenter__(self):
                return await pause("in")

            async def __aexit__(self, *error):
                await pause(error[0])
                return True

        async def numbers():
            for n in range(3):
                await pause(n)
                yield n

        async def main():
            async with Guard():
                squares = [n * n async for n in numbers()]
                raise KeyError
            return squares

        for _ in range(HOT // 3):
            self.assertEqual(drive(main()), (["in", 0, 1, 2, KeyError], [0, 1, 4]))

    def test_aclose_runs_finally(self):
        async def guarded(log):
            try:
                yield 1
            finally:
                log.append(await pause("closing"))

        log = []
        generator = guarded(log)
        self.assertEqual(drive(anext(generator)), ([], 1))
        self.assertEqual(drive(generator.aclose()), (["closing"], None))
        self.assertEqual((log, drive(anext(generator, "end"))), ([None], ([], "end")))


if __name__ == "__main__":
    unittest.main()
