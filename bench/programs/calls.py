"""Function calls: recursion, keywords, closures and forwarding through a decorator."""

import pyperf


def fibonacci(n):
    return n if n < 2 else fibonacci(n - 1) + fibonacci(n - 2)


def clamp(value, low=0, *, high=100):
    return low if value < low else high if value > high else value


def keywords(count):
    total = 0
    for i in range(count):
        total += clamp(i % 300) + clamp(i % 50, low=10) + clamp(value=i % 90, high=40)
    return total


def counted(function):
    calls = 0

    def wrapper(*args, **kwargs):
        nonlocal calls
        calls += 1
        return function(*args, **kwargs) + calls

    return wrapper


def decorators(count):
    add = counted(lambda a, b=1: a + b)
    total = 0
    for i in range(count):
        total += add(i) - add(i, b=2)
    return total


runner = pyperf.Runner()
runner.bench_func("calls_recursive", fibonacci, 27)
runner.bench_func("calls_keywords", keywords, 150_000)
runner.bench_func("calls_decorated", decorators, 80_000)
