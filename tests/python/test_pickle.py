"""The native pickler and unpickler, held against the library's pure-Python ones."""

import collections
import io
import pickle
import random
import unittest

PROTOCOLS = range(pickle.HIGHEST_PROTOCOL + 1)


class Record:
    class Slotted:
        __slots__ = ("x",)

    def __init__(self, **fields):
        vars(self).update(fields)

    def __eq__(self, other):
        return vars(self) == vars(other)


SCALARS = [None, True, 0, 255, 256, 65536, -1, -(2**31), 2**31, -(2**63), 10**700, 0.1, float("inf")]
TEXTS = ["", "a\n\\\0", "é€😀", "\ud83d" + "\ude00", "x" * 300, b"", b"\xff" * 300, bytearray(b"ab")]
CONTAINERS = [(), (1,), (1, 2, 3, 4), [1], list(range(1500)), {"a": 1}, {1: 2, 3: 4}, {1, 2}, frozenset([3])]
OBJECTS = [Record(a=[1]), Record.Slotted, len, ..., type(None), 1j, collections.OrderedDict(a=1), collections.deque([1])]
SAMPLES = SCALARS + TEXTS + CONTAINERS + OBJECTS


class Pickling(unittest.TestCase):
    def test_both_implementations_agree(self):
        for protocol in PROTOCOLS:
            for sample in SAMPLES:
                with self.subTest(protocol=protocol, sample=ascii(sample)[:30]):
                    data = pickle.dumps(sample, protocol)
                    self.assertEqual(data, pickle._dumps(sample, protocol))
                    self.assertEqual(pickle.loads(data), sample)

    def test_exact_bytes(self):
        data = b"\x80\x05\x95\x10\x00\x00\x00\x00\x00\x00\x00}\x94\x8c\x01a\x94]\x94(K\x01K\x02es."
        self.assertEqual(pickle.dumps({"a": [1, 2]}), data)

    def test_cycles(self):
        cycle = ([],)
        cycle[0].append(cycle)
        for protocol in PROTOCOLS:
            copy = pickle.loads(pickle.dumps(cycle, protocol))
            self.assertIs(copy[0][0], copy)

    def test_a_file_is_left_after_each_pickle(self):
        large = [b"x" * 70000, "y" * 70000, list(range(30000))]
        for protocol in (0, 2, 5):
            file = io.BytesIO()
            pickle.dump(large, file, protocol)
            file.write(b"rest")
            for reader in (io.BytesIO(file.getvalue()), io.BufferedReader(io.BytesIO(file.getvalue()))):
                self.assertEqual(pickle.load(reader), large)
                self.assertEqual(reader.read(), b"rest")

    def test_out_of_band_buffers(self):
        memory, buffers = bytearray(b"abc"), []
        data = pickle.dumps(pickle.PickleBuffer(memory), 5, buffer_callback=buffers.append)
        memoryview(pickle.loads(data, buffers=buffers))[0] = ord("x")
        self.assertEqual(memory, b"xbc")

    def test_errors_say_where(self):
        with self.assertRaises(pickle.PicklingError) as caught:
            pickle.dumps({"key": [0, lambda: 0]})
        self.assertEqual(caught.exception.__notes__, ["when serializing list item 1", "when serializing dict item 'key'"])

    def test_damaged_pickles_raise(self):
        class Confined(pickle.Unpickler):
            def find_class(self, module, name):
                raise pickle.UnpicklingError(name)

        generator = random.Random(7)
        data = pickle.dumps([1, "ab", (2.5, None), {3: b"x"}, {10**30}], 4)
        for end in range(len(data)):
            self.assertRaises((pickle.UnpicklingError, EOFError), pickle.loads, data[:end])
        for _ in range(500):
            damaged = bytearray(data)
            damaged[generator.randrange(11, len(data))] = generator.choice(b"()0125KM]abeghstu}\x85\x86\x8c\x90\x94\xff")
            try:
                Confined(io.BytesIO(damaged)).load()
            except Exception as error:
                self.assertNotIsInstance(error, SystemError)
