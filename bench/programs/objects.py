"""Instances: allocation, operators, inheritance, properties, pattern matching and exceptions."""

import pyperf


class Vector:
    def __init__(self, x, y):
        self.x = x
        self.y = y

    def __add__(self, other):
        return Vector(self.x + other.x, self.y + other.y)

    def __mul__(self, factor):
        return Vector(self.x * factor, self.y * factor)


def fly(steps):
    position, velocity, gravity = Vector(0.0, 0.0), Vector(3.0, 40.0), Vector(0.0, -9.75)
    for _ in range(steps):
        velocity += gravity * 0.125
        position += velocity * 0.125
    return int(position.x)


class Node:
    __slots__ = ("left", "right")

    def __init__(self, left, right):
        self.left = left
        self.right = right

    @property
    def size(self):
        return 1 + self.left.size + self.right.size


class Sum(Node):
    def value(self):
        return self.left.value() + self.right.value()


class Halved(Sum):
    def value(self):
        return super().value() // 2


class Number:
    size = 1

    def __init__(self, number):
        self.number = number

    def value(self):
        return self.number


def grow(depth):
    if depth == 0:
        return Number(7)
    return (Sum if depth % 3 else Halved)(grow(depth - 1), grow(depth - 1))


def count_halved(tree):
    match tree:
        case Halved(left=left, right=right):
            return 1 + count_halved(left) + count_halved(right)
        case Sum():
            return count_halved(tree.left) + count_halved(tree.right)
        case _:
            return 0


def trees(depth):
    tree = grow(depth)
    return tree.value() + tree.size + count_halved(tree)


class Rejected(Exception):
    pass


def check(n):
    if n % 4 == 0:
        raise Rejected(n)
    return n


def exceptions(count):
    total = 0
    table = {1: 1}
    for n in range(count):
        try:
            total += check(n) + table[n % 2]
        except (Rejected, KeyError) as error:
            total -= error.args[0]
    return total


runner = pyperf.Runner()
runner.bench_func("vectors", fly, 40_000)
runner.bench_func("trees", trees, 14)
runner.bench_func("exceptions", exceptions, 100_000)
