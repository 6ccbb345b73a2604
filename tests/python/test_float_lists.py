"""Hot code keeps lists of floats unboxed. Each must behave as an instance of a subclass, which never is."""

import bisect
import copy
import heapq
import json
import math
import pickle
import random
import unittest

NAN = math.nan


class Plain(list):
    pass


class Celsius(float):
    pass


def churn(items):
    """Stores enough floats for the list to be unboxed, if it can be."""
    for _ in range(8):
        for index in range(len(items)):
            if type(items[index]) is float:
                items[index] = items[index] * 1.0


def swap(items, first, second):
    items[first], items[second] = items[second], items[first]


def put(items, index, value):
    items[index] = value


def caught(items, index):
    try:
        return items[index]
    except IndexError:
        return "outside"


def unpack_three(items):
    a, b, c = items
    return a, b, c


def unpack_none(items):
    [] = items


def scale_in_place(items):
    for index, item in enumerate(items):
        items[index] = item * 0.5


def change_while_iterating(items):
    seen = []
    for item in items:
        seen.append(item)
        if len(seen) == 2:
            items[-1] = 7
    return seen


def match_ends(items):
    match items:
        case [first, *_, last]:
            return first, last


OPERATIONS = [
    lambda a, n, x: a.append(x),
    lambda a, n, x: a.insert(n, x),
    lambda a, n, x: a.extend(a[:2]),
    lambda a, n, x: a.pop(),
    lambda a, n, x: a.__delitem__(slice(n, None)),
    lambda a, n, x: a.__setitem__(slice(0, 2), a[1:4]),
    lambda a, n, x: a.reverse(),
    lambda a, n, x: (a[n], a[-1], a[0]),
    lambda a, n, x: (a[:n], a[n:], a[::2], a[::-1], a[5:2], len(a[n:]), not a[5:2]),
    lambda a, n, x: (len(a), bool(a), 1 if a else 0, x in a, a.count(x)),
    lambda a, n, x: (sum(a), min(a), list(a), tuple(a), [*a, 1], a + [x], a * 2, list(reversed(a))),
    lambda a, n, x: ([p * q for p, q in zip(a, a[1:])], [pair for pair in enumerate(a)], sum(p for p in a)),
    lambda a, n, x: (json.dumps(a), list(pickle.loads(pickle.dumps(a))), list(copy.deepcopy(a)), a == a[:]),
    lambda a, n, x: (bisect.bisect(a, x), heapq.heappush(a, x)),
    lambda a, n, x: (put(a, n, x), swap(a, n, 0), caught(a, n), caught(a, n + 40)),
    lambda a, n, x: (match_ends(a), unpack_three(a[:3]), unpack_three(a)),
    lambda a, n, x: unpack_none(a),
    lambda a, n, x: scale_in_place(a),
    lambda a, n, x: change_while_iterating(a),
]


def outcome(operation, *args):
    try:
        return repr(operation(*args))
    except (IndexError, ValueError) as error:
        return type(error)


class FloatLists(unittest.TestCase):
    def test_random_operations(self):
        rng = random.Random(7)
        for _ in range(150):
            items = [rng.randrange(8) / 2 for _ in range(rng.choice([3, 5, 30]))]
            model = Plain(items)
            for _ in range(25):
                churn(items)
                operation, index = rng.choice(OPERATIONS), rng.randrange(-6, 6)
                value = rng.choice([1.5, 2.0, -0.0, math.inf, rng.random()] * 4 + [3, True, Celsius(1.5)])
                self.assertEqual(outcome(operation, items, index, value), outcome(operation, model, index, value))
                self.assertEqual([(type(item), repr(item)) for item in items], [(type(m), repr(m)) for m in model])

    def test_nan_keeps_its_identity(self):
        def fill(count, value):
            items = []
            for n in range(count):
                items.append(value if n == count - 2 else n * 0.5)
            items[1] = value
            return items, [item for item in items]

        for _ in range(40):
            fill(100, 0.5)
        for items in fill(100, NAN):
            self.assertIs(items[1], NAN)
            self.assertIs(items[-2], NAN)
            self.assertEqual(items.count(NAN), 2)

    def test_a_long_comprehension_can_end_in_anything(self):
        items = [n * 0.5 if n < 4999 else "end" for n in range(5000)]
        self.assertEqual((len(items), items[4998], items[-1]), (5000, 2499.0, "end"))


if __name__ == "__main__":
    unittest.main()
