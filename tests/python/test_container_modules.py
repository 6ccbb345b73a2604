"""itertools, collections, functools, operator, heapq, bisect and queue."""

import bisect
import functools
import heapq
import itertools
import operator
import queue
import random
import unittest
from collections import Counter, OrderedDict, defaultdict, deque, namedtuple


class Itertools(unittest.TestCase):
    def test_arrangements_are_filtered_products(self):
        for size in range(5):
            for length in range(5):
                rows = list(itertools.product(range(size), repeat=length))
                self.assertEqual(rows, sorted(set(rows)))
                self.assertEqual(len(rows), size**length)
                distinct = [row for row in rows if len(set(row)) == length]
                ascending = [row for row in rows if list(row) == sorted(row)]
                self.assertEqual(list(itertools.permutations(range(size), length)), distinct)
                self.assertEqual(list(itertools.combinations_with_replacement(range(size), length)), ascending)
                self.assertEqual(list(itertools.combinations(range(size), length)), [r for r in ascending if r in distinct])

    def test_islice_consumes_up_to_its_stop(self):
        source = itertools.count()
        self.assertEqual(list(itertools.islice(source, 1, 6, 3)), [1, 4])
        self.assertEqual(next(source), 6)

    def test_groups_expire(self):
        groups = list(itertools.groupby("aabb"))
        self.assertEqual([(key, list(group)) for key, group in groups], [("a", []), ("b", [])])

    def test_tee(self):
        ahead, behind = itertools.tee(range(200))
        self.assertEqual(sum(ahead), sum(behind))

    def test_count_passes_the_limit_of_doubles(self):
        self.assertEqual(list(itertools.islice(itertools.count(2**53 - 1), 3)), [2**53 - 1, 2**53, 2**53 + 1])


class Collections(unittest.TestCase):
    def test_deque_against_a_list(self):
        generator = random.Random(4)
        ring, model = deque(), []
        for step in range(500):
            index = generator.randrange(len(model) + 1)
            if step % 3 == 2 and index < len(model):
                del ring[index], model[index]
            else:
                ring.insert(index, step)
                model.insert(index, step)
            ring.rotate(-index)
            if model:
                model = model[index % len(model) :] + model[: index % len(model)]
            self.assertEqual(list(ring), model)

    def test_bounded_deque(self):
        ring = deque("abc", maxlen=4) * 3
        ring.appendleft("x")
        self.assertEqual(repr(ring), "deque(['x', 'c', 'a', 'b'], maxlen=4)")

    def test_ordered_dict_moves(self):
        generator = random.Random(5)
        for model in (list("abc"), list(range(30)), [str(i) for i in range(30)], [(i,) for i in range(5)]):
            ordered = OrderedDict((key, repr(key)) for key in model)
            for _ in range(300):
                key, last = generator.choice(model), generator.random() < 0.4
                ordered.move_to_end(key, last)
                model.remove(key)
                model.insert(len(model) if last else 0, key)
                self.assertEqual(list(ordered), model)
                self.assertEqual(ordered[key], repr(key))

    def test_order_counts_only_between_ordered_dicts(self):
        self.assertNotEqual(OrderedDict(a=1, b=2), OrderedDict(b=2, a=1))
        self.assertEqual(OrderedDict(a=1, b=2), dict(b=2, a=1))

    def test_defaultdict_counter_and_namedtuple(self):
        lists = defaultdict(list)
        lists["a"].append(1)
        self.assertEqual(repr({"b": 2} | lists), "defaultdict(<class 'list'>, {'b': 2, 'a': [1]})")
        self.assertEqual(Counter("banana").most_common(2), [("a", 3), ("n", 2)])
        self.assertEqual(namedtuple("Point", "x y")(1, 2).y, 2)


class Functions(unittest.TestCase):
    def test_placeholders(self):
        blank = functools.Placeholder
        record = functools.partial(lambda *args, **keywords: (args, keywords), blank, 2, blank, 4, a=1)
        self.assertEqual(functools.partial(record, 1, b=2)(3, 5, a=0), ((1, 2, 3, 4, 5), {"a": 0, "b": 2}))
        self.assertRaisesRegex(TypeError, "expected at least 2, got 1", record, 1)

    def test_least_recently_used_is_evicted(self):
        calls = []
        cached = functools.lru_cache(2)(lambda *args: calls.append(args[0]))
        for args in [(1,), (2, 0), (1,), ("c",), (1,), (2, 0)]:
            cached(*args)
        self.assertEqual(calls, [1, 2, "c", 2])
        self.assertEqual(cached.cache_info(), (2, 4, 2, 2))

    def test_getters(self):
        self.assertEqual(operator.attrgetter("real.imag", "imag")(1 + 2j), (0, 2))
        self.assertEqual(operator.itemgetter(1, slice(1))("ab"), ("b", "a"))
        split = operator.methodcaller("split", ",", maxsplit=1)
        self.assertEqual(split("a,b,c"), ["a", "b,c"])
        self.assertEqual(repr(split), "operator.methodcaller('split', ',', maxsplit=1)")


class Queues(unittest.TestCase):
    def test_heaps_and_insort_sort(self):
        items = random.Random(6).choices(range(50), k=120)
        low, high, ordered = items[:], items[:], []
        heapq.heapify(low)
        heapq.heapify_max(high)
        for item in items:
            bisect.insort(ordered, item)
        self.assertEqual(ordered, sorted(items))
        self.assertEqual([heapq.heappop(low) for _ in items], ordered)
        self.assertEqual([heapq.heappop_max(high) for _ in items], ordered[::-1])

    def test_simple_queue(self):
        line = queue.SimpleQueue()
        line.put(1)
        line.put(2)
        self.assertEqual(line.get(), 1)
        line.put(3)
        self.assertEqual([line.get(), line.get_nowait()], [2, 3])
        self.assertRaises(queue.Empty, line.get, timeout=0.001)
