"""Dicts, sets and the hashes that they rest on."""

import random
import sys
import unittest

only_64_bit = unittest.skipUnless(sys.maxsize > 2**32, "hashes depend on the word size")


class Dicts(unittest.TestCase):
    def test_equal_numbers_are_one_key(self):
        for filler in ([], range(2, 40), map(str, range(40))):
            entries = dict.fromkeys(filler)
            entries[1] = "int"
            entries[1.0] = "float"
            self.assertEqual(entries[True], "float")
            self.assertEqual(entries[1 + 0j], "float")
            self.assertIs(type(list(entries)[-1]), int)

    def test_against_a_list_of_pairs(self):
        generator = random.Random(2)
        pools = [[str(i) for i in range(30)], [i << 32 for i in range(-15, 15)], [(i, "a") for i in range(30)]]
        for pool in [*pools, sum(pools, [None])]:
            entries, model = {}, []
            for step in range(600):
                key = generator.choice(pool)
                if key not in entries:
                    entries[key] = step
                    model.append((key, step))
                elif step % 7 == 0:
                    self.assertEqual(entries.popitem(), model.pop())
                else:
                    model.remove((key, entries.pop(key)))
                if step % 50 == 0:
                    entries = entries.copy()
                    self.assertEqual(list(entries.items()), model)

    def test_change_during_iteration(self):
        entries = {0: 0}
        with self.assertRaisesRegex(RuntimeError, "keys changed"):
            for key in entries:
                del entries[key]
                entries[key + 1] = 0

    def test_unhashable_key(self):
        with self.assertRaisesRegex(TypeError, r"cannot use 'tuple' as a dict key \(unhashable type: 'list'\)"):
            {}[1, []]

    def test_views_are_sets(self):
        entries = {"a": 1, "b": []}
        self.assertEqual(entries.keys() & ["b", "c"], {"b"})
        self.assertEqual(["b", "c"] - entries.keys(), {"c"})
        self.assertEqual(entries.items() ^ {"b": []}.items(), {("a", 1)})

    @unittest.skipUnless(sys.implementation.name == "taipan", "CPython hands the dict over")
    def test_reflected_operators_cannot_change_a_native_type(self):
        class Greedy:
            def __eq__(self, other):
                other["x"] = 1

            __ror__ = __or__ = __eq__

        int.__dict__ == Greedy()
        int.__dict__ | Greedy()
        self.assertNotIn("x", int.__dict__)
        self.assertFalse(hasattr(int, "x"))


class Sets(unittest.TestCase):
    @only_64_bit
    def test_hashes(self):
        self.assertEqual(hash((1, 2)), -3550055125485641917)
        self.assertEqual(hash((-1, 2**40, (3, -(2**50)))), 1282162424192341031)
        self.assertEqual(hash((1.5, -0.1, 1e300, 5e-324, 2**70)), 4906414716091898884)
        self.assertEqual(hash(frozenset([1, -5, (1, 2)])), -3296311662357386916)

    @only_64_bit
    def test_hashes_of_text_fill_the_word(self):
        self.assertEqual(sys.hash_info.algorithm, "siphash13")
        self.assertGreater(max(abs(hash(str(n))) for n in range(100)), 2**60)

    def test_similar_strings_keep_their_own_hashes(self):
        texts = [f"a{n:02}---------z" for n in range(50)]
        for text in [text for text in texts for _ in range(3)] + texts:
            self.assertEqual(hash(text), hash(text.encode()))
        self.assertEqual(len({hash(text) for text in texts}), 50)

    def test_a_key_is_found_however_often_it_is_hashed(self):
        for make in lambda: bytes(range(9)), lambda: tuple([1, "a", (2.5, b"x")]):
            key = make()
            for _ in range(5):
                self.assertIn(key, {make()})
                self.assertEqual(hash(key), hash(make()))

    @unittest.skipIf(sys.version_info < (3, 14), "new in 3.14")
    def test_a_tuple_asks_its_items_once(self):
        class Counted:
            calls = 0

            def __hash__(self):
                self.calls += 1
                return self.calls

        key = (Counted(), 1)
        self.assertIn(key, {key})
        self.assertEqual(key[0].calls, 1)

    @only_64_bit
    def test_order(self):
        self.assertEqual(list(set([100, 8, 16, -1, 24])), [100, 8, 16, 24, -1])
        self.assertEqual([-b for _, b in set((i * 7 % 13, -i) for i in range(60))][:8], [22, 3, 15, 13, 25, 45, 55, 4])

    def test_algebra(self):
        generator = random.Random(3)
        pool = [*range(20), *"abcdef", 1.5, (1, 2), None]
        for _ in range(50):
            a, b = (generator.sample(pool, generator.randrange(len(pool))) for _ in range(2))
            self.assertCountEqual(set(a) & set(b), [x for x in a if x in b])
            self.assertCountEqual(set(a) - set(b), [x for x in a if x not in b])
            self.assertCountEqual(set(a) ^ set(b), [x for x in a + b if (x in a) != (x in b)])
            self.assertEqual(set(a) <= set(b), all(x in b for x in a))

    def test_a_set_is_searched_for_as_a_frozenset(self):
        self.assertIn({1}, {frozenset([1])})
        self.assertRaises(TypeError, set().add, {1})
