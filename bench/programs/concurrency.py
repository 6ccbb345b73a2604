"""Work shared among threads and processes, and the cost of switching between threads."""

import multiprocessing
import queue
import threading
import time

import pyperf


def collatz_steps(limit):
    steps = 0
    for start in range(1, limit):
        n = start
        while n != 1:
            n = 3 * n + 1 if n & 1 else n >> 1
            steps += 1
    return steps


def in_threads(count, limit):
    results = []
    threads = [threading.Thread(target=lambda: results.append(collatz_steps(limit))) for _ in range(count)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    return sum(results)


def ping_pong(rounds):
    """Each round is two switches."""
    there, back = queue.SimpleQueue(), queue.SimpleQueue()

    def answer():
        for ball in iter(there.get, None):
            back.put(ball + 1)

    thread = threading.Thread(target=answer)
    thread.start()
    ball = 0
    for _ in range(rounds):
        there.put(ball)
        ball = back.get()
    there.put(None)
    thread.join()
    return ball


if __name__ == "__main__":
    runner = pyperf.Runner()
    runner.bench_func("threads_compute", in_threads, 4, 5_000)
    runner.bench_func("threads_switch", ping_pong, 5_000)
    # This process's CPU time says nothing of its workers.
    if pyperf.perf_counter is time.perf_counter:
        with multiprocessing.get_context("spawn").Pool(2) as pool:
            runner.bench_func("pool_compute", lambda: sum(pool.map(collatz_steps, [10_000] * 4)))
