"""A stand-in for the pyperf package: enough of its Runner for pyperformance's benchmarks to run unmodified.

It measures in this process and prints a line for each benchmark, which bench/run.js reads.
"""

import os
import sys
import time

SECONDS = float(os.environ.get("BENCH_SECONDS", "1"))
SHORTEST_SAMPLE = 0.02
FEWEST_SAMPLES = 3

perf_counter = time.process_time if os.environ.get("BENCH_CLOCK") == "cpu" else time.perf_counter


def python_implementation():
    return sys.implementation.name


def python_has_jit():
    return sys.implementation.name != "cpython"


def peak_kilobytes():
    try:
        with open("/proc/self/status") as status:
            return next(int(line.split()[1]) for line in status if line.startswith("VmHWM:"))
    except OSError:
        return 0


def measure(sample):
    """Returns the seconds of the first call and of a warm one. `sample(loops)` times that many calls."""
    loops = 1
    first = elapsed = sample(loops)
    deadline = perf_counter() + SECONDS - first
    while perf_counter() < deadline:
        if elapsed < SHORTEST_SAMPLE:
            loops *= 2
        elapsed = sample(loops)
    times = []
    deadline = perf_counter() + SECONDS
    while len(times) < FEWEST_SAMPLES or perf_counter() < deadline:
        times.append(sample(loops) / loops)
    return first, sorted(times)[len(times) // 2]


class Runner:
    def __init__(self, metadata=None, **options):
        self.metadata = metadata or {}
        self.args = None
        self._argparser = None

    @property
    def argparser(self):
        if self._argparser is None:
            import argparse

            self._argparser = argparse.ArgumentParser()
        return self._argparser

    def parse_args(self, args=None):
        if self.args is None:
            self.args = self.argparser.parse_args(args)
        return self.args

    def report(self, name, sample, answer=lambda: ""):
        first, warm = measure(sample)
        print(f"\n@@ bench {name} {first} {warm} {peak_kilobytes()} {answer()}", flush=True)

    def bench_time_func(self, name, time_func, *args, inner_loops=None, metadata=None):
        self.report(name, lambda loops: time_func(loops, *args))

    def bench_func(self, name, func, *args, inner_loops=None, metadata=None):
        """An int or str that `func` returns from its first call is compared between the interpreters."""
        answers = []

        def sample(loops):
            started = perf_counter()
            for _ in range(loops):
                answer = func(*args)
            elapsed = perf_counter() - started
            if not answers:
                answers.append(ascii(answer) if isinstance(answer, (int, str)) else "")
            return elapsed

        self.report(name, sample, answers.pop)

    def bench_async_func(self, name, func, *args, inner_loops=None, metadata=None, loop_factory=None):
        import asyncio

        async def sample(loops):
            started = perf_counter()
            for _ in range(loops):
                await func(*args)
            return perf_counter() - started

        self.report(name, lambda loops: asyncio.run(sample(loops)))
