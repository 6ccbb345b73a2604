import gc
import mmap
import random
import re
import struct
import subprocess
import sys
import tempfile
import unittest


@unittest.skipIf(sys.platform != "linux", "needs the system's mmap")
class MappedMemory(unittest.TestCase):
    def file(self, content):
        file = self.enterContext(tempfile.TemporaryFile(buffering=0))
        file.write(content)
        file.seek(0)
        return file

    def test_it_is_both_a_file_and_a_sequence(self):
        file = self.file(b"one\ntwo\nthree")
        with mmap.mmap(file.fileno(), 0) as mapped:
            self.assertEqual((mapped.readline(), mapped.read_byte(), mapped.tell()), (b"one\n", ord("t"), 5))
            mapped.write(b"WO")
            mapped[-1] = ord("E")
            mapped[:3:2] = b"OE"
            self.assertEqual((mapped[::-4], list(mapped)[0], b"W" in mapped), (b"EttO", b"O", True))
            self.assertEqual(re.findall(rb"t\w+", mapped), [b"tWO", b"threE"])
            self.assertRaises(ValueError, mapped.write, b"far too long")
            self.assertRaises(IndexError, mapped.__setitem__, slice(0, 2), b"x")
        self.assertEqual(file.read(), b"OnE\ntWO\nthreE")
        self.assertRaises(ValueError, mapped.read)

    def test_access(self):
        file = self.file(b"data")
        with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as readonly:
            self.assertRaises(TypeError, readonly.write, b"x")
            self.assertRaises(TypeError, struct.pack_into, "b", readonly, 0, 1)
            with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_COPY) as private:
                private[:] = b"mine"
                self.assertEqual(readonly[:], b"data")
        self.assertRaises(ValueError, mmap.mmap, file.fileno(), 5)
        self.assertRaises(ValueError, mmap.mmap, self.file(b"").fileno(), 0)

    def test_resizing_waits_for_views(self):
        file = self.file(b"abc")
        with mmap.mmap(file.fileno(), 0) as mapped:
            with memoryview(mapped):
                self.assertRaises(BufferError, mapped.resize, 5)
                self.assertRaises(BufferError, mapped.close)
            mapped.resize(5)
            self.assertEqual((mapped[:], mapped.size()), (b"abc\0\0", 5))

    def test_a_view_keeps_a_dropped_map(self):
        view = memoryview(mmap.mmap(self.file(b"kept").fileno(), 0))
        gc.collect()
        self.assertEqual(bytes(view), b"kept")

    def test_searches_agree_with_bytes(self):
        generator = random.Random(1)
        size = 2**20 + 100
        with mmap.mmap(-1, size) as mapped:
            for at in (0, 2**19 - 2, 2**19 + 7, 2**20 - 1, size - 4):
                mapped[at:at + 4] = b"mark"
            plain = mapped[:]
            for _ in range(40):
                bounds = [generator.choice([0, 1, 2**19, -4, size]) + generator.randrange(3) for _ in "ab"]
                self.assertEqual(mapped.find(b"mark", *bounds), plain.find(b"mark", *bounds))
                self.assertEqual(mapped.rfind(b"mark", *bounds), plain.rfind(b"mark", *bounds))

    def test_beyond_four_gibibytes(self):
        file = self.file(b"")
        file.truncate(2**32 + 10)
        with mmap.mmap(file.fileno(), 0) as mapped:
            mapped[2**32 - 2:2**32 + 2] = b"edge"
            self.assertEqual((mapped.find(b"edge", 2**32 - 9), mapped[2**32 + 1]), (2**32 - 2, ord("e")))

    def test_shared_memory_between_processes(self):
        from multiprocessing.shared_memory import SharedMemory

        block = SharedMemory(create=True, size=8, track=False)
        self.addCleanup(block.unlink)
        self.addCleanup(block.close)
        source = "import sys, multiprocessing.shared_memory as s\nb = s.SharedMemory(sys.argv[1], track=False)\nb.buf[1] = 7"
        child = subprocess.run([sys.executable, "-c", source, block.name], capture_output=True)
        self.assertEqual((child.stderr, block.buf[1]), (b"", 7))


if __name__ == "__main__":
    unittest.main()
