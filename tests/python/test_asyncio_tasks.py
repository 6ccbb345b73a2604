"""Futures and tasks."""

import asyncio
import contextvars
import gc
import traceback
import unittest


class Tasks(unittest.IsolatedAsyncioTestCase):
    async def test_a_cancellation_reaches_the_awaited_future(self):
        gate = asyncio.Future()

        async def wait():
            await gate

        task = asyncio.create_task(wait(), name=7)
        await asyncio.sleep(0)
        self.assertRegex(repr(task), r"name='7' .* wait_for=<Future pending cb=\[Task.task_wakeup\(\)\]")
        self.assertIn(task, asyncio.all_tasks())
        task.cancel("enough")
        with self.assertRaisesRegex(asyncio.CancelledError, "enough"):
            await task
        self.assertEqual((gate.cancelled(), task.cancelling(), task in asyncio.all_tasks()), (True, 1, False))

    async def test_each_task_has_its_own_context(self):
        variable = contextvars.ContextVar("variable", default="outer")

        async def visit(name):
            variable.set(name)
            await asyncio.sleep(0)
            return variable.get()

        self.assertEqual(await asyncio.gather(visit("a"), visit("b")), ["a", "b"])
        self.assertEqual(variable.get(), "outer")

    async def test_an_eager_task_runs_at_once(self):
        async def who():
            return asyncio.current_task()

        outer = asyncio.current_task()
        task = asyncio.Task(who(), eager_start=True)
        self.assertEqual((task.result(), asyncio.current_task()), (task, outer))

    async def test_a_subclass_is_asked_for_its_result(self):
        class Loud(asyncio.Future):
            def result(self):
                raise KeyError(super().result())

        future = Loud()
        future.get_loop().call_soon(future.set_result, "heard")
        with self.assertRaisesRegex(KeyError, "heard"):
            await future

    async def test_a_traceback_does_not_grow_with_each_result(self):
        future, lengths = asyncio.Future(), set()
        future.set_exception(ValueError)
        for _ in range(3):
            try:
                future.result()
            except ValueError as error:
                lengths.add(len(traceback.extract_tb(error.__traceback__)))
        self.assertEqual(lengths, {1})

    async def test_only_an_error_that_nobody_saw_is_reported(self):
        class Custom(asyncio.Future):
            pass

        def drop(kind, is_seen):
            future = kind()
            future.set_exception(ValueError())
            if is_seen:
                future.exception()

        messages = []
        asyncio.get_running_loop().set_exception_handler(lambda loop, context: messages.append(context["message"]))
        drop(asyncio.Future, True)
        drop(Custom, False)
        gc.collect()
        self.assertEqual(messages, ["Custom exception was never retrieved"])

    async def test_a_bad_yield_is_thrown_back(self):
        class Odd:
            def __await__(self):
                yield "odd"

        with self.assertRaisesRegex(RuntimeError, "Task got bad yield: 'odd'"):
            await Odd()


if __name__ == "__main__":
    unittest.main()
