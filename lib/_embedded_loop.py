"""The asyncio loop of an embedded interpreter's top-level `await`. JavaScript steps it, and does its waiting."""

import asyncio
import inspect
import selectors
import time

# JavaScript gets a turn this often, however busy the tasks are.
SLICE_SECONDS = 0.015


class _Selector(selectors.DefaultSelector):
    """Stops the loop where it would have waited."""

    def select(self, timeout=None):
        events = super().select(0)
        is_idle = not events and timeout != 0
        if is_idle:
            self.loop.pause = timeout
        if is_idle or time.monotonic() >= self.loop.slice_end:
            self.loop.stop()
        return events


class EmbeddedLoop(asyncio.SelectorEventLoop):
    def __init__(self):
        selector = _Selector()
        super().__init__(selector)
        selector.loop = self
        self.finished = []

    def submit(self, coroutine):
        task = self.create_task(coroutine)
        task.add_done_callback(self._finish)
        return task

    def _finish(self, task):
        self.finished.append(task)

    def step(self):
        """Runs what is ready. Returns the seconds until the next timer, or None, and the submitted tasks that ended."""
        self.pause = 0
        self.slice_end = time.monotonic() + SLICE_SECONDS
        try:
            self.run_forever()
        except (SystemExit, KeyboardInterrupt):
            pass  # The task that raised it has it as its result.
        finished, self.finished = self.finished, []
        return self.pause, finished


async def evaluate(codes, namespace):
    for code in codes:
        result = eval(code, namespace)
        if code.co_flags & inspect.CO_COROUTINE:
            result = await result
    return result


def conclude(task):
    """Returns a submitted task's exception or None. Its context variables stay set, as those of any other run do."""
    for variable, value in task.get_context().items():
        variable.set(value)
    return task.exception()


def settle(future, is_error, outcome):
    """Passes on the outcome of a promise. The future's loop may be waiting in another run."""

    def deliver():
        if not future.cancelled():
            (future.set_exception if is_error else future.set_result)(outcome)

    if not future.get_loop().is_closed():
        future.get_loop().call_soon_threadsafe(deliver)
