"""Lists, tuples, ranges, slices and sorting."""

import pickle
import random
import unittest

BOUNDS = [None, -100, -7, -3, -1, 0, 1, 2, 5, 100]
STEPS = [None, 1, 2, 3, -1, -2, 50]


def all_slices():
    return (slice(a, b, c) for a in BOUNDS for b in BOUNDS for c in STEPS)


class Slicing(unittest.TestCase):
    def test_get_and_delete_agree_with_indices(self):
        for size in (0, 1, 6, 40):
            items = list(range(size))
            for part in all_slices():
                chosen = list(range(*part.indices(size)))
                self.assertEqual(items[part], chosen)
                self.assertEqual(tuple(items)[part], tuple(chosen))
                self.assertEqual(list(range(size)[part]), chosen)
                rest = items[:]
                del rest[part]
                self.assertEqual(rest, [i for i in items if i not in chosen])

    def test_assignment_grows_and_shrinks(self):
        for size in (0, 3, 60):
            for start in range(0, size + 1, 1 + size // 7):
                for stop in range(start, size + 1, 1 + size // 5):
                    for new in ([], ["a"], list("abcdefgh")):
                        items = list(range(size))
                        expected = items[:start] + new + items[stop:]
                        items[start:stop] = new
                        self.assertEqual(items, expected)

    def test_assignment_from_itself(self):
        items = [1, 2, 3]
        items[::-1] = items
        items[1:2] = items
        self.assertEqual(items, [3, 3, 2, 1, 1])

    def test_extended_slice_needs_equal_size(self):
        with self.assertRaisesRegex(ValueError, "size 1 to extended slice of size 2"):
            [1, 2, 3][::2] = [0]

    def test_index_method_that_empties_the_list(self):
        class Clearing:
            def __index__(self):
                items.clear()
                return 2

        items = [1, 2, 3]
        self.assertEqual(items[: Clearing()], [])
        items = [1, 2, 3]
        self.assertRaises(IndexError, items.__getitem__, Clearing())


class Lists(unittest.TestCase):
    def test_repetition(self):
        for count in (-1, 0, 1, 7, 8, 9, 100, 1001):
            self.assertEqual([1, 2, 3] * count, [i for _ in range(count) for i in (1, 2, 3)])

    def test_absurd_size(self):
        self.assertRaises((MemoryError, OverflowError), lambda: [0] * 10**12)
        self.assertRaises((MemoryError, OverflowError), list, range(10**12))

    def test_recursive_repr(self):
        items = [1]
        items.append((items,))
        self.assertEqual(repr(items), "[1, ([...],)]")

    def test_nan_is_found_by_identity(self):
        nan = float("nan")
        self.assertIn(nan, [nan])
        self.assertEqual((nan,), (nan,))
        self.assertNotIn(float("nan"), [nan])


class Ranges(unittest.TestCase):
    def test_exact_around_the_limit_of_doubles(self):
        for base in (2**51 - 2, 2**53 - 3, -(2**53) - 2, 10**30):
            numbers = range(base, base + 7, 2)
            expected = [base, base + 2, base + 4, base + 6]
            self.assertEqual(list(numbers), expected)
            self.assertEqual(list(reversed(numbers)), expected[::-1])
            self.assertEqual(numbers.index(base + 4), 2)
            self.assertNotIn(base + 5, numbers)

    def test_equal_when_the_items_are(self):
        self.assertEqual({range(0), range(5, 2), range(1, 2, 9), range(1, 2)}, {range(0), range(1, 2)})

    def test_no_negative_zero(self):
        self.assertEqual(str(float(range(5, 0, -1).index(5))), "0.0")


class Sorting(unittest.TestCase):
    def test_stable_for_every_shape_of_input(self):
        generator = random.Random(1)
        for size in (2, 9, 63, 64, 65, 700):
            shuffled = [generator.randrange(size // 2 + 1) for _ in range(size)]
            for keys in (shuffled, sorted(shuffled), sorted(shuffled)[::-1], sorted(shuffled) * 2):
                positions = range(len(keys))
                groups = [[] for _ in range(size)]
                for i in positions:
                    groups[keys[i]].append(i)
                self.assertEqual(sorted(positions, key=keys.__getitem__), sum(groups, []))
                self.assertEqual(sorted(positions, key=keys.__getitem__, reverse=True), sum(groups[::-1], []))

    def test_an_error_loses_no_item(self):
        items = [*range(200, 0, -3), "x", *range(100)]
        before = sorted(map(str, items))
        self.assertRaises(TypeError, items.sort)
        self.assertEqual(sorted(map(str, items)), before)

    def test_change_during_sort(self):
        items = [3, 1, 2]
        with self.assertRaisesRegex(ValueError, "modified during sort"):
            items.sort(key=lambda item: items.append(item) or item)


class Iteration(unittest.TestCase):
    def test_iterators_resume_after_pickling(self):
        entries = dict.fromkeys("abc", 1)
        sources = [[1, 2, 3], (1, 2, 3), range(3), range(10**20, 10**20 + 3), entries, entries.items()]
        makers = [iter, reversed, enumerate, lambda s: zip(s, s), lambda s: map(str, s), lambda s: filter(None, s)]
        for source in sources:
            for make in makers:
                iterator = make(source)
                next(iterator)
                self.assertEqual(list(pickle.loads(pickle.dumps(iterator))), list(iterator))

    def test_stop_iteration_from_a_function_ends_map(self):
        self.assertEqual(list(map(next, [iter("a"), iter(""), iter("b")])), ["a"])

    def test_strict_zip(self):
        with self.assertRaisesRegex(ValueError, r"zip\(\) argument 3 is longer than arguments 1-2"):
            list(zip("a", "b", "cd", strict=True))

    def test_sum_is_compensated(self):
        self.assertEqual(sum([0.1] * 10), 1.0)
        self.assertEqual(sum([1, 1e100, 1, -1e100]), 1.0)
        self.assertEqual(sum([2**53 - 1, 1, 1]), 2**53 + 1)

    def test_first_of_equal_extremes_wins(self):
        self.assertIs(min(True, 1), True)
        self.assertIs(max([True, 1.0]), True)
        self.assertEqual(max([], default="none"), "none")
