"""The shortcuts that built-ins take once they are hot or their input is large must change no result."""

import functools
import io
import json
import random
import re
import unittest
from decimal import ROUND_FLOOR, Context, Decimal, localcontext

HOT = 3000


def by_comparison(items, key=lambda item: item, reverse=False):
    def compare(a, b):
        return -1 if key(a) < key(b) else int(key(b) < key(a))

    return sorted(items, key=functools.cmp_to_key(compare), reverse=reverse)


class HotBuiltIns(unittest.TestCase):
    def test_each_shape_of_call_keeps_its_meaning(self):
        split = "a b c".split
        for _ in range(HOT):
            results = split(), split(" ", 1), split(maxsplit=1), split(sep="b"), split(maxsplit=0, sep=" ")
        self.assertEqual(results, (["a", "b", "c"], ["a", "b c"], ["a", "b c"], ["a ", " c"], ["a b c"]))
        for args, keywords in [((1,), {}), ((" ", 1, 2), {}), ((" ",), {"sep": " "}), ((), {"limit": 1})]:
            with self.assertRaises(TypeError):
                split(*args, **keywords)

    def test_the_receiver_is_still_checked(self):
        for _ in range(HOT):
            str.strip(" a ", " ")
        with self.assertRaisesRegex(TypeError, "doesn't apply to a 'int' object"):
            str.strip(1, " ")

    def test_slices(self):
        def cut(sequence, start, stop, step):
            return sequence[start:stop:step]

        def store(items, start, stop, source):
            items[start:stop] = source
            return items

        bounds = [None, -(2**40), -9, -2, 0, 1, 3, 5, 2**40, True]
        for _ in range(4):
            for start in bounds:
                for stop in bounds:
                    for step in None, 1, -1, 2:
                        positions = range(5)[start:stop:step]
                        self.assertEqual(cut(list(range(5)), start, stop, step), list(positions))
                        self.assertEqual(cut("01234", start, stop, step), "".join(map(str, positions)))
                        self.assertEqual(cut(bytes(range(5)), start, stop, step), bytes(positions))
                    first, last, _ = slice(start, stop).indices(5)
                    expected = [*range(first), 7, 8, *range(max(first, last), 5)]
                    self.assertEqual(store(list(range(5)), start, stop, [7, 8]), expected)


class SharedKeys(unittest.TestCase):
    CHANGES = [
        lambda d: d.update(new=1),
        lambda d: d.pop("b"),
        lambda d: d.popitem(),
        lambda d: d.clear(),
        lambda d: d.setdefault(1.5, 0),
        lambda d: d.setdefault(7, 0),
    ]

    def check_independent(self, make):
        for change in self.CHANGES:
            first, second = make(), make()
            before = list(second.items())
            expected = dict(before)
            change(expected)
            change(first)
            self.assertEqual(list(first.items()), list(expected.items()))
            self.assertEqual([(key, second[key]) for key in second], before)
            self.assertEqual(list(make().items()), before)

    def test_displays(self):
        self.check_independent(lambda: {"a": 1, "b": 2})
        self.check_independent(lambda: {"a": 1, "b": 2, "c": 3, "d": 4, "e": 5, "f": 6, "g": 7, "h": 8, "i": 9})
        self.assertEqual(list({"a": 1, "b": 2, "a": 3}.items()), [("a", 3), ("b", 2)])

    def test_copies(self):
        for keys in "ab", "abcdefghijkl":
            original = dict.fromkeys(keys)
            self.check_independent(original.copy)
            copy = original.copy()
            del original["a"]
            self.assertEqual(list(copy), list(keys))

    def test_instance_dicts(self):
        class Point:
            def __init__(self):
                self.a, self.b = 1.5, 2
                setattr(self, 'odd"] name', 3)

        for _ in range(HOT):
            self.assertEqual(vars(Point()), {"a": 1.5, "b": 2, 'odd"] name': 3})
        self.check_independent(lambda: vars(Point()))
        point = Point()
        del point.b
        self.assertEqual(list(vars(point)), ["a", 'odd"] name'])

    def test_json_objects(self):
        self.check_independent(lambda: json.loads('{"a": 1, "b": 2}'))


class Json(unittest.TestCase):
    def test_objects_of_related_shapes(self):
        rng = random.Random(1)
        keys = ["id", "name", "names", "a", "", 'q"', "é", "😀"]
        rows = [{key: rng.choice([0, "x", {"id": 1}]) for key in keys if rng.random() < 0.7} for _ in range(600)]
        for options in {}, {"ensure_ascii": False}, {"separators": (",", " :")}, {"indent": 1}:
            loaded = json.loads(json.dumps(rows, **options))
            self.assertEqual([list(row.items()) for row in loaded], [list(row.items()) for row in rows])

    def test_a_document_cut_short_after_a_longer_one(self):
        whole = '{"first": "some text", "second": [1.5, true]}'
        for end in range(len(whole)):
            json.loads(whole)
            with self.assertRaises(json.JSONDecodeError):
                json.loads(whole[:end])

    def test_hooks_may_read_and_write_json(self):
        loaded = json.loads('[{"a": "[1, 2]"}, "rest"]', object_hook=lambda pair: json.loads(pair["a"]))
        self.assertEqual(loaded, [[1, 2], "rest"])
        self.assertEqual(json.dumps(["x", {1}], default=lambda item: json.dumps(list(item))), '["x", "[1]"]')

    def test_floats_are_rounded_correctly(self):
        rng = random.Random(2)
        for _ in range(2000):
            text = f"{rng.choice('- ')}{rng.randrange(10 ** rng.randint(1, 12))}.{rng.randrange(10**6):06}"
            self.assertEqual(json.loads(text), float(text))
        self.assertEqual(repr(json.loads("-0.0")), "-0.0")

    def test_any_separators(self):
        for item, key in ("", ""), (" , ", "\xe9"), ("  ,  ", "\u4e00"), ("😀", ":"):
            self.assertEqual(json.dumps({"a": 1, "b": 2}, separators=(item, key)), f'{{"a"{key}1{item}"b"{key}2}}')

    def test_long_output(self):
        rows = [[n * 99991, "é" * (n % 5), "z" * (n % 97), "\u4e00\n\ud800"] for n in range(1500)] + ["y" * 40000]
        for as_ascii in True, False:
            self.assertEqual(json.loads(json.dumps(rows, ensure_ascii=as_ascii)), rows)


class Sorting(unittest.TestCase):
    def test_many_keys_sort_as_comparisons_would(self):
        rng = random.Random(3)

        def word():
            return "pre" + "".join(rng.choices("\0ab\xfe\xff\u0100\u4e00", k=rng.randrange(11)))

        makers = [
            lambda: rng.randrange(-50, 50),
            lambda: rng.choice([-(2**31), 2**31 - 1, 0, rng.randrange(-(2**31), 2**31)]),
            lambda: rng.choice([-0.0, 0, 2**40, rng.uniform(-9, 9)]),
            word,
            lambda: (rng.randrange(5), word()),
            lambda: (word()[:5], -rng.random()),
            lambda: tuple(rng.randrange(3) for _ in range(5)),
            lambda: (rng.randrange(9), [rng.randrange(3)]),
        ]
        for make in makers:
            keys = [make() for _ in range(400)]
            for reverse in False, True:
                self.assertEqual(repr(sorted(keys, reverse=reverse)), repr(by_comparison(keys, reverse=reverse)))
                order = sorted(range(400), key=keys.__getitem__, reverse=reverse)
                self.assertEqual(order, by_comparison(range(400), keys.__getitem__, reverse))

    def test_ties_that_cannot_be_compared(self):
        with self.assertRaises(TypeError):
            sorted((n * 7 % 20, object()) for n in range(400))


class Others(unittest.TestCase):
    def test_sets_of_small_ints_have_the_order_of_adding_one_by_one(self):
        rng = random.Random(4)
        for size in range(0, 130, 3):
            left = frozenset(rng.sample(range(size + 9), size))
            right = frozenset(rng.sample(range(size + 9), size // 2 + 1))
            self.assertEqual(list(left - right), list(frozenset([n for n in left if n not in right])))
            self.assertEqual(right <= left, all(n in left for n in right))
            self.assertTrue(left & right <= left)
        self.assertTrue(frozenset({1, 64}) <= frozenset({1.0, 64, "a"}))

    def test_replacing_in_bytes_and_text(self):
        text = "ab\xe9 " * 2000
        for pattern, replacement in ("b", "<$&>"), ("[a\xe9]+", ""), ("x", "y"), (" $", "end"):
            expected = re.sub(pattern, lambda match: replacement, text)
            self.assertEqual(re.sub(pattern, replacement, text), expected)
            encoded = [part.encode("latin-1") for part in (pattern, replacement, text, expected)]
            self.assertEqual(re.sub(*encoded[:3]), encoded[3])

    def test_text_built_from_many_pieces(self):
        buffer, text = io.StringIO(), "x" * 2**18
        for n in range(20000):
            buffer.write(f"{n},")
            text += "ab"
        self.assertEqual(buffer.getvalue(), "".join(f"{n}," for n in range(20000)))
        self.assertEqual(text, "x" * 2**18 + "ab" * 20000)

    def test_a_growing_text_is_not_mistaken_for_another_of_its_length(self):
        text = "x" * 2**16
        for _ in range(20):
            for _ in range(100):
                text += "a"
            text = text.swapcase()
        self.assertEqual(text, "x" * 2**16 + ("a" * 100 + "A" * 100) * 10)

    def test_the_end_of_a_growing_text(self):
        text, last = "x" * 3000, "x" * 100
        for n in range(3000):
            text += str(n)
            last = (last + str(n))[-100:]
            count = n % 100 + 1
            seen = text[-1], text[-count], text[-count:], text.endswith(last[-count:]), text.endswith("x")
            self.assertEqual(seen, (last[-1], last[-count], last[-count:], True, False))

    def test_decimal_zeros_and_a_changing_context(self):
        self.assertEqual(str(Decimal("0.0") + Decimal("0.00")), "0.00")
        self.assertEqual(str(Decimal("-0.001").quantize(Decimal("0.1")).quantize(Decimal(1))), "-0")
        with localcontext(Context(rounding=ROUND_FLOOR)):
            self.assertEqual(str(Decimal("1.5") - Decimal("1.5")), "-0.0")
        self.assertEqual(str(Decimal("1.5") - Decimal("1.5")), "0.0")


if __name__ == "__main__":
    unittest.main()
