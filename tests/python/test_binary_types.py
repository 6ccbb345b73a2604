"""bytes, bytearray, memoryview, array and the buffer protocol."""

import array
import pickle
import random
import unittest


class Methods(unittest.TestCase):
    def test_they_agree_with_str_on_ascii(self):
        rng = random.Random(1)

        def text(longest):
            return "".join(rng.choices("aaB- \t\n1", k=rng.randint(0, longest)))

        def encoded(value):
            if isinstance(value, (list, tuple)):
                return type(value)(map(encoded, value))
            return value.encode() if isinstance(value, str) else value

        for _ in range(200):
            subject, part, number = text(10), text(2), rng.randint(-3, 12)
            calls = [(name, ()) for name in "title swapcase capitalize istitle islower split splitlines strip".split()]
            calls += [(name, (part, number)) for name in "find rfind count startswith endswith".split()]
            calls += [(name, (number,)) for name in "center zfill expandtabs".split()]
            calls += [(name, (part or None, number)) for name in ("split", "rsplit")]
            calls += [("replace", (part, text(2), number)), ("rpartition", (part or "a",)), ("removesuffix", (part,))]
            for name, args in calls:
                expected = encoded(getattr(subject, name)(*args))
                for kind in bytes, bytearray:
                    actual = getattr(kind(subject, "ascii"), name)(*encoded(args))
                    self.assertEqual(actual, expected, (subject, name, args))

    def test_long_needles(self):
        self.assertEqual((b"a" * 50_000 + b"b").find(b"a" * 20_000 + b"b"), 30_000)

    def test_hex(self):
        self.assertEqual(b"\x01\x02\x03".hex(":", 2), "01:0203")
        self.assertEqual(b"\x01\x02\x03".hex(":", -2), "0102:03")
        self.assertEqual(bytes.fromhex(" 0a FF "), b"\n\xff")
        with self.assertRaisesRegex(ValueError, "position 3"):
            bytes.fromhex("0a1x")

    def test_absurd_sizes(self):
        for make in (lambda: b"ab" * 10**15, lambda: bytearray(10**15), lambda: array.array("d", [0]) * 10**15):
            self.assertRaises((MemoryError, OverflowError), make)


class Mutation(unittest.TestCase):
    def test_slice_edits_follow_a_list(self):
        rng = random.Random(2)
        for make in bytearray, lambda items: array.array("h", items):
            subject, model = make([]), []
            for _ in range(600):
                where = slice(rng.choice([None, rng.randint(-9, 40)]), rng.randint(-9, 40), rng.choice([1, 1, 1, 2, -3]))
                if rng.random() < 0.3:
                    del subject[where], model[where]
                else:
                    items = list(rng.randbytes(rng.randint(0, 60) if where.step == 1 else len(model[where])))
                    subject[where], model[where] = make(items), items
                self.assertEqual(list(subject), model)

    def test_a_bytearray_can_be_spliced_into_itself(self):
        data = bytearray(b"abcd")
        data[1:2] = data
        self.assertEqual(data, b"aabcdcd")

    def test_room_regained_is_zeroed(self):
        data = bytearray(b"abcd")
        del data[1:]
        data.resize(3)
        self.assertEqual(data, b"a\0\0")


class Exports(unittest.TestCase):
    def test_a_live_view_stops_a_resize_after_any_number_of_dropped_ones(self):
        data = bytearray(b"a")

        def grow():
            data.extend(b"x" * 99)

        def look():
            return memoryview(data)[0]

        for _ in range(20):
            look()
            grow()
        view = memoryview(data)
        for _ in range(2):
            self.assertRaises(BufferError, grow)
        view[0] = 0
        self.assertEqual(data[0], 0)

    def test_a_live_view_forbids_resizing(self):
        for owner in bytearray(b"abc"), array.array("B", b"abc"):
            with memoryview(owner) as view:
                self.assertRaises(BufferError, owner.append, 1)
                view[0] = 7
            owner.append(1)
            self.assertEqual(bytes(owner), b"\7bc\1")

    def test_a_dropped_view_does_not(self):
        def first_two(data):
            return bytes(memoryview(data)[:2])

        data = bytearray(b"ab" * 100)
        while data:
            self.assertEqual(first_two(data), b"ab")
            del data[:2]

    def test_strides_and_casts(self):
        data = bytearray(range(8))
        view = memoryview(data)
        view[::-2] = view[:4]
        self.assertEqual(list(data), [0, 3, 2, 2, 4, 1, 6, 0])
        grid = view.cast("B", (2, 4))
        self.assertEqual((grid[1, 2], grid.tobytes("F")), (6, bytes([0, 4, 3, 1, 2, 6, 2, 0])))
        self.assertEqual(view.cast("H").tolist(), [0x300, 0x202, 0x104, 6])
        self.assertRaises(BufferError, bytes.find, b"", view[::2])

    def test_a_class_hears_of_the_release(self):
        class Lender:
            released = 0

            def __buffer__(self, flags):
                return memoryview(b"lent")

            def __release_buffer__(self, view):
                self.released += 1

        lender = Lender()
        with memoryview(lender) as view:
            self.assertEqual((view.tobytes(), lender.released), (b"lent", 0))
        self.assertEqual(lender.released, 1)


class Arrays(unittest.TestCase):
    def test_limits(self):
        for code in "bBhHiIlLqQ":
            bits = array.array(code).itemsize * 8
            low, high = (-(2 ** (bits - 1)), 2 ** (bits - 1) - 1) if code.islower() else (0, 2**bits - 1)
            items = array.array(code, [low, high])
            self.assertEqual(pickle.loads(pickle.dumps(items)).tolist(), [low, high])
            self.assertRaises(OverflowError, items.append, low - 1)
            self.assertRaises(OverflowError, items.append, high + 1)

    def test_a_big_endian_pickle(self):
        self.assertEqual(array._array_reconstructor(array.array, "h", 5, b"\xff\xfe").tolist(), [-2])


if __name__ == "__main__":
    unittest.main()
