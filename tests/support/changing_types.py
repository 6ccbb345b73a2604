"""Generates programs whose types change in the middle of hot loops, and prints what each one computes.

usage: changing_types.py SEED COUNT. Every correct Python prints the same.
"""

import random
import sys

VALUES = ["0", "1", "-7", "3", "2**31", "2**53 - 2", "-2**53", "10**20", "0.5", "-0.0", "2.0", "1e308", "True"]
ODD_VALUES = ["'s'", "None", "[1]", "(2,)", "Money(4)"]
OPERATORS = ["+", "+", "-", "*", "/", "//", "%", "&", "|", "^", "<", "==", ">=", "!="]
PLACES = ["a", "b", "c", "G", "box.x", "box.y", "items[0]", "items[-1]", "table['k']", "Box.shared"]
CHANGES = [
    "Box.get = lambda self: {value}",
    "box.get = lambda: {value}",
    "Box.y = property(lambda self: {value}, lambda self, value: None)",
    "Box.__getattribute__ = lambda self, name: {value} if name == 'x' else object.__getattribute__(self, name)",
    "Box.__setattr__ = lambda self, name, value: object.__setattr__(self, name, {value})",
    "Box.__init__ = lambda self, x: setattr(self, 'x', {value})",
    "Box.__bool__ = lambda self: False",
    "box.__class__ = Other",
    "vars(box)['x'] = {value}",
    "del box.y",
    "globals()['helper'] = lambda x, y=1: {value}",
    "helper.__defaults__ = ({value},)",
    "globals()['len'] = lambda x: {value}",
    "globals()['range'] = lambda *bounds: [{value}]",
    "items = tuple(items)",
    "items = Items(items)",
    "{place} = {value}",
    "{place} = {value}",
    "{place} = {odd}",
]

PRELUDE = """
class Money(int):
    def __add__(self, other): return 7
class Items(list):
    def __getitem__(self, index): return 9
class Base:
    shared = 2
    def get(self): return self.x
class Box(Base):
    def __init__(self, x): self.x = x; self.y = 1
    def get(self): return super().get()
    def __mul__(self, factor): return Box(self.x * factor)
    def swap(self, value):
        old = self.x
        self.x = value
        return old - value
def mix(x, y):
    if x < y: return x * y + G
    return x - y
class Other(Base):
    y = 0.25
def helper(x, y=1): return x if y else y
def pair(x):
    yield x
    yield 1
def tame(x):
    return x % 10**30 if type(x) is int and abs(x) > 10**40 else x if isinstance(x, (int, float)) else 5
G = 1
"""


def expression(rng, depth):
    if depth == 0:
        return rng.choice(PLACES + PLACES + ["i", "i", f"({rng.choice(VALUES)})"])
    left, right = expression(rng, depth - 1), expression(rng, rng.randrange(depth))
    binary = f"({left} {rng.choice(OPERATORS)} {right})"
    others = [f"(-{left})", f"({left} if {right} else 2)", f"({left} or {right})", f"helper({left})", "box.get()"]
    others += [f"Box({left}).x", "len(items)", f"({left} >> 3)", f"({left} ** 2)", "(1 if box else 0.5)"]
    others += [f"[n for n in range(2)][-1]", f"next(v for v in pair({left}))"]
    others += [f"mix({left}, {right})", f"box.swap(tame({left}))", f"(Box({left}) * {right}).x", f"max({left}, {right})"]
    others += [f"sum(v * b for v in ({left}, 2))", f"any(v == i for _, v in enumerate(({left}, 3)))", f"int({left})"]
    return binary if rng.random() < 0.6 else rng.choice(others)


def statement(rng):
    target, value = rng.choice(PLACES), expression(rng, 2)
    forms = [f"{target} = tame({value})", f"a, b = b, tame({value})", f"c = ({value}) * 0.5", f"a += ({value}) % 7"]
    return rng.choice(forms)


def program(rng):
    lines = [f"def step(i, a, b, c, box, items, table):", "    global G"]
    body = []
    for _ in range(4):
        change = rng.choice(CHANGES).format(value=rng.choice(VALUES), odd=rng.choice(ODD_VALUES), place=rng.choice(PLACES))
        for action in statement(rng), f"if i == {rng.randrange(700, 1400)}: {change}":
            body += ["try:", f"    {action}", "except Exception as error:", "    errors.add(type(error).__name__)"]
    body += ["if i % 100 == 99: log.append(repr((a, b, c, G)))"]
    lines += [f"    {line}" for line in body] + ["    return a, b, c, items"]
    lines += ["def run(a, b, c, box, items, table):", "    global G", "    for i in COUNT:"]
    as_call = ["a, b, c, items = step(i, a, b, c, box, items, table)"]
    lines += [f"        {line}" for line in rng.choice([body, as_call])]
    lines += [f"run({rng.choice(VALUES)}, {rng.choice(VALUES)}, 1.5, Box(3), [1, 2.5], {{'k': 4}})"]
    return PRELUDE + "\n".join(lines)


def main(seed, count):
    rng = random.Random(seed)
    outcomes = []
    for _ in range(count):
        source = program(rng)
        scope = {"log": [], "errors": set(), "COUNT": range(1600)}
        exec(source, scope)
        outcomes.append(f"{scope['log']} {sorted(scope['errors'])}")
    return outcomes


if __name__ == "__main__":
    print(*main(int(sys.argv[1]), int(sys.argv[2])), sep="\n")
