"""Dicts, sets, sorting, queues and generator pipelines. BENCH_SCALE multiplies the sizes."""

import heapq
import os
from collections import deque

import pyperf

SCALE = int(os.environ.get("BENCH_SCALE", "1"))


def scrambled(count):
    return [n * 7919 % 100_003 for n in range(count)]


def lists(count):
    items = []
    for n in range(count):
        items.append(n * 2)
    evens = [item for item in items[::-1] if item % 4 == 0]
    while len(items) > len(evens):
        items.pop()
    return sum(items) + sum(evens)


def dicts(words):
    counts = {}
    for word in words:
        counts[word] = counts.get(word, 0) + 1
    squares = {n: n * n for n in range(len(words))}
    return len(counts) + sum(value for key, value in squares.items() if key % 3 == 0) % 1000


def flood_fill(side):
    seen = {(0, 0)}
    queue = deque(seen)
    while queue:
        x, y = queue.popleft()
        for cell in (x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1):
            if 0 <= cell[0] < side and 0 <= cell[1] < 200 and cell not in seen:
                seen.add(cell)
                queue.append(cell)
    return len(seen)


def sorting(numbers):
    pairs = sorted((n % 100, n) for n in numbers)
    return sorted(numbers)[1000] + sorted(numbers, key=lambda n: -n)[1000] + pairs[1000][1]


def heap(numbers):
    pending = []
    for order, n in enumerate(numbers):
        heapq.heappush(pending, (n, order))
    return sum(heapq.heappop(pending)[1] for _ in range(len(numbers) // 2))


def pipeline(count):
    def running_total(numbers):
        total = 0
        for n in numbers:
            total += n
            yield total

    def relay(numbers):
        yield from numbers

    return sum(n % 10 for n in relay(running_total(n for n in range(count) if n % 3)))


runner = pyperf.Runner()
runner.bench_func("lists", lists, 400_000 * SCALE)
runner.bench_func("dicts", dicts, [f"word{n % 20_000}" for n in scrambled(150_000 * SCALE)])
runner.bench_func("sets", flood_fill, 200 * SCALE)
runner.bench_func("sorting", sorting, scrambled(60_000 * SCALE))
runner.bench_func("heap", heap, scrambled(60_000 * SCALE))
runner.bench_func("pipeline", pipeline, 300_000 * SCALE)
