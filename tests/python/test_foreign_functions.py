import array
import errno
import gc
import math
import pickle
import random
import struct
import sys
import threading
import unittest

if sys.platform != "linux":
    raise unittest.SkipTest("needs Linux's C library")

import ctypes
from ctypes import (
    CFUNCTYPE, POINTER, ArgumentError, BigEndianStructure, Structure, Union, addressof, byref, c_bool, c_byte, c_char,
    c_char_p, c_double, c_float, c_int, c_int64, c_long, c_longdouble, c_short, c_size_t, c_ubyte, c_uint, c_uint16,
    c_uint32, c_uint64, c_void_p, c_wchar, c_wchar_p, cast, create_string_buffer, create_unicode_buffer, pointer,
    py_object, sizeof, string_at,
)

libc = ctypes.CDLL(None, use_errno=True)


def declare(name, restype, *argtypes):
    function = libc[name]
    function.restype, function.argtypes = restype, argtypes
    return function


class Point(Structure):
    _fields_ = [("x", c_int), ("y", c_int)]


class Values(unittest.TestCase):
    def test_integers_wrap_as_struct_packs_them(self):
        generator = random.Random(1)
        for ctype in (c_byte, c_ubyte, c_short, c_uint16, c_int, c_uint, c_int64, c_uint64):
            for _ in range(40):
                number = generator.getrandbits(generator.randrange(1, 80)) * generator.choice((1, -1))
                raw = (number % 256 ** sizeof(ctype)).to_bytes(sizeof(ctype), "little")
                self.assertEqual(bytes(ctype(number)), raw)
                self.assertEqual(ctype(number).value, struct.unpack(ctype._type_, raw)[0])
                self.assertEqual(bytes(ctype.__ctype_be__(number)), raw[::-1])

    def test_other_simple_types(self):
        self.assertEqual(repr(c_float(0.5)), "c_float(0.5)")
        self.assertEqual((c_bool([1]).value, c_char(65).value, c_wchar("🐍").value), (True, b"A", "🐍"))
        self.assertEqual((c_char_p(b"a\0b").value, c_wchar_p("é🐍").value, c_void_p().value), (b"a", "é🐍", None))
        self.assertEqual(c_void_p(-1).value, 2**64 - 1)
        for bad in (lambda: c_int(1.5), lambda: c_char(b"ab"), lambda: c_char_p("text"), lambda: hash(c_int())):
            self.assertRaises(TypeError, bad)

    def test_long_double_is_what_c_reads_and_writes(self):
        for number in (0.0, -0.0, 1.0, -0.1, 5e-324, 1.7976931348623157e308, math.inf):
            self.assertEqual(repr(c_longdouble(number).value), repr(number))
        scanned = c_longdouble()
        libc.sscanf(b"-1234.5678", b"%Lf", byref(scanned))
        self.assertEqual(scanned.value, -1234.5678)

    def test_arrays(self):
        numbers = (c_int * 5)(1, 2, 3)
        numbers[-1] = 9
        numbers[:4:2] = (7, 8)
        self.assertEqual((list(numbers), numbers[::-2]), ([7, 2, 8, 0, 9], [9, 8, 7]))
        self.assertIs(type(numbers), 5 * c_int)
        self.assertRaises(IndexError, lambda: numbers[5])
        self.assertRaises(IndexError, c_int * 1, 1, 2)
        text = create_string_buffer(b"hello", 8)
        text.value = b"hi"
        self.assertEqual((text.value, text.raw, text[3:5]), (b"hi", b"hi\0lo\0\0\0", b"lo"))
        self.assertEqual(create_unicode_buffer("a🐍b")[:], "a🐍b\0")

    def test_structures_share_their_memory_with_their_parts(self):
        class Line(Structure):
            _fields_ = [("name", c_char * 3), ("ends", Point * 2)]

        line = Line(b"abc", ((1, 2), Point(y=4)))
        line.ends[1].x = 3
        self.assertEqual(bytes(line), struct.pack("3s4i", b"abc", 1, 2, 3, 4))
        self.assertEqual((Line.ends.offset, Line.ends.size), (4, 16))
        self.assertRaises(ValueError, setattr, line, "name", b"abcd")
        self.assertRaises(TypeError, Point, 1, x=1)
        self.assertRaises(AttributeError, setattr, Line, "_fields_", [])

    def test_bit_fields_unions_and_byte_order(self):
        class Header(BigEndianStructure):
            _fields_ = [("version", c_ubyte, 4), ("length", c_ubyte, 4), ("delta", c_byte, 3), ("port", c_uint16)]

        class Either(Union):
            _fields_ = [("real", c_float), ("bits", c_uint32)]

        class Tagged(Structure):
            _anonymous_ = ["either"]
            _fields_ = [("tag", c_int), ("either", Either)]

        header = Header(4, 0x15, -2, 0x1234)
        self.assertEqual((bytes(header), header.length, header.delta), (b"\x45\xc0\x12\x34", 5, -2))
        self.assertEqual(Tagged(real=1.0).bits, 0x3F800000)

    def test_buffers_go_both_ways(self):
        grid = (c_short * 3 * 2)()
        view = memoryview(grid)
        self.assertEqual((view.format, view.shape, view.readonly), ("<h", (2, 3), False))
        view.cast("B")[6] = 5
        self.assertEqual(grid[1][0], 5)
        data = bytearray(12)
        point = Point.from_buffer(data, 4)
        point.y = 1
        self.assertEqual(data[8], 1)
        self.assertRaises(BufferError, data.append, 0)
        self.assertRaises(ValueError, Point.from_buffer_copy, data, 5)
        self.assertRaises(TypeError, Point.from_buffer, bytes(8))
        doubles = array.array("d", [1.5, 2.5])
        self.assertEqual((c_double * 2).from_address(doubles.buffer_info()[0])[:], [1.5, 2.5])

    def test_pickling(self):
        self.assertEqual(pickle.loads(pickle.dumps(Point(1, 2))).y, 2)
        self.assertRaises(ValueError, pickle.dumps, c_char_p(b""))


class Pointers(unittest.TestCase):
    def test_reading_and_writing(self):
        numbers = (c_int * 3)(1, 2, 3)
        first = cast(numbers, POINTER(c_int))
        first[2] = 30
        self.assertEqual((first[0:3], numbers[2]), ([1, 2, 30], 30))
        self.assertEqual(addressof(first.contents), addressof(numbers))
        ctypes.memmove(byref(numbers, 4), b"\7\0\0\0", 4)
        self.assertEqual(string_at(numbers, 5), b"\1\0\0\0\7")

    def test_null(self):
        null = POINTER(c_int)()
        self.assertFalse(null)
        self.assertRaisesRegex(ValueError, "NULL pointer access", lambda: null[0])
        self.assertRaises(TypeError, POINTER(c_int), 0)

    def test_what_is_pointed_to_survives_collections(self):
        class Node(Structure):
            pass

        Node._fields_ = [("text", c_char_p), ("held", py_object), ("next", POINTER(Node))]
        head = None
        for index in range(200):
            head = pointer(Node(bytes([65 + index % 26]) * 300, [index], head))
        gc.collect()
        clutter = [create_string_buffer(b"-" * 300) for _ in range(400)]
        for index in reversed(range(200)):
            self.assertEqual((head[0].text, head[0].held), (bytes([65 + index % 26]) * 300, [index]))
            head = head[0].next
        self.assertFalse(head)
        del clutter


class Calls(unittest.TestCase):
    def test_libraries(self):
        from ctypes.util import find_library

        power = ctypes.CDLL(find_library("m") or "libm.so.6").pow
        power.restype, power.argtypes = c_double, [c_double, c_double]
        self.assertEqual(power(2, 0.5), math.sqrt(2))
        self.assertRaisesRegex(OSError, "libabsent.so: cannot open", ctypes.CDLL, "libabsent.so")
        self.assertRaisesRegex(AttributeError, "undefined symbol: absent", getattr, libc, "absent")
        self.assertEqual(c_int.in_dll(libc, "opterr").value, 1)

    def test_declared_types(self):
        strtoul = declare("strtoul", c_uint64, c_char_p, POINTER(c_char_p), c_int)
        text, rest = b"ffffffffffffffff!", c_char_p()
        self.assertEqual((strtoul(text, rest, 16), rest.value), (2**64 - 1, b"!"))
        self.assertEqual(strtoul(b"7", None, 10), 7)
        self.assertRaisesRegex(ArgumentError, "argument 1: TypeError", strtoul, "7", None, 10)
        self.assertRaises(TypeError, strtoul, b"7")
        self.assertIsNone(declare("strchr", c_char_p, c_char_p, c_char)(b"abc", b"z"))

    def test_variadic(self):
        class Wrapped:
            _as_parameter_ = 7

        out = create_string_buffer(64)
        libc.snprintf(out, 64, b"%d %s %ls %.2f %ld", Wrapped(), b"a", "b", c_double(0.25), c_long(2**40))
        self.assertEqual(out.value, b"7 a b 0.25 1099511627776")
        self.assertRaises(ArgumentError, libc.snprintf, out, 64, b"%f", 0.5)

    def test_errno_and_errcheck(self):
        def check(result, function, arguments):
            raise OSError(ctypes.get_errno(), f"{function.__name__}{arguments} gave {result}")

        close = declare("close", c_int, c_int)
        close.errcheck = check
        with self.assertRaisesRegex(OSError, r"close\(-5,\) gave -1") as caught:
            close(-5)
        self.assertEqual(caught.exception.errno, errno.EBADF)
        thread = threading.Thread(target=ctypes.set_errno, args=[1])
        thread.start()
        thread.join()
        self.assertEqual(ctypes.get_errno(), errno.EBADF)

    def test_structures_by_value(self):
        class Address(Structure):
            _fields_ = [("octets", c_ubyte * 4)]

        class Complex(Structure):
            _fields_ = [("real", c_double), ("imag", c_double)]

        result = declare("div", Point, c_int, c_int)(17, 5)
        self.assertEqual((result.x, result.y), (3, 2))
        self.assertEqual(declare("inet_ntoa", c_char_p, Address)(Address((1, 2, 3, 4))), b"1.2.3.4")
        root = CFUNCTYPE(Complex, Complex)(("csqrt", ctypes.CDLL("libm.so.6")))(Complex(-4, 0))
        self.assertEqual((root.real, root.imag), (0, 2))

    def test_output_parameters(self):
        prototype = CFUNCTYPE(c_double, c_double, POINTER(c_int))
        exponent_of = prototype(("frexp", libc), ((1, "x", 8.0), (2, "exponent")))
        self.assertEqual((exponent_of(), exponent_of(x=1024)), (4, 11))


class Callbacks(unittest.TestCase):
    def test_sorting(self):
        compare = CFUNCTYPE(c_int, POINTER(c_int), POINTER(c_int))
        numbers = (c_int * 50)(*random.Random(2).sample(range(50), 50))
        declare("qsort", None, c_void_p, c_size_t, c_size_t, compare)(numbers, 50, 4, compare(lambda a, b: b[0] - a[0]))
        self.assertEqual(numbers[:], list(range(49, -1, -1)))

    def test_records_of_every_class_arrive_whole(self):
        generator = random.Random(3)
        for _ in range(40):
            types = generator.choices([c_byte, c_int, c_int64, c_float, c_double], k=generator.randrange(1, 6))
            record = type("Record", (Structure,), {"_fields_": [(f"f{i}", t) for i, t in enumerate(types)]})
            values = [generator.randrange(100) for _ in types]
            seen = []
            echo = CFUNCTYPE(None, c_int, record, c_double)(
                lambda first, given, last: seen.extend([first, *(getattr(given, n) for n, _ in given._fields_), last])
            )
            echo(1, record(*values), 2)
            self.assertEqual(seen, [1, *values, 2])

    def test_an_exception_is_reported_and_does_not_pass_through_c(self):
        reports = []
        self.addCleanup(setattr, sys, "unraisablehook", sys.unraisablehook)
        sys.unraisablehook = lambda report: reports.append(report.exc_type)
        CFUNCTYPE(c_int)(lambda: 1 / 0)()
        CFUNCTYPE(c_int)(lambda: "text")()
        self.assertEqual(reports, [ZeroDivisionError, TypeError])

    def test_dropped_callbacks_make_room_for_more(self):
        prototype = CFUNCTYPE(c_int)
        kept = prototype(lambda: -1)
        self.assertEqual(sum(prototype(lambda: 1)() for _ in range(9000)), 9000)
        self.assertEqual(kept(), -1)


class ThreadIdentifiers(unittest.TestCase):
    def test_they_can_be_given_to_c(self):
        get_name = CFUNCTYPE(c_int, c_void_p, c_char_p, c_size_t)(("pthread_getname_np", libc))
        name, results = create_string_buffer(16), []
        self.assertEqual(get_name(threading.get_ident(), name, len(name)), 0)
        with open("/proc/thread-self/comm", "rb") as file:
            self.assertEqual(name.value, file.read().strip())
        other = threading.Thread(target=lambda: results.append(get_name(threading.get_ident(), name, len(name))))
        other.start()
        other.join()
        self.assertEqual(results, [errno.ESRCH if sys.implementation.name == "taipan" else 0])


if __name__ == "__main__":
    unittest.main()
