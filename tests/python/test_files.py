"""open(), the io layers over real descriptors, and what happens to files that nobody closes."""

import errno
import gc
import io
import os
import pathlib
import pickle
import subprocess
import sys
import tempfile
import unittest
import warnings

needs_system = unittest.skipIf(sys.platform == "emscripten", "needs a real operating system")


class FileCase(unittest.TestCase):
    def setUp(self):
        self.folder = self.enterContext(tempfile.TemporaryDirectory())
        self.path = os.path.join(self.folder, "file")
        self.enterContext(warnings.catch_warnings(action="ignore", category=ResourceWarning))

    def put(self, data):
        pathlib.Path(self.path).write_bytes(data)
        return self.path

    def get(self):
        return pathlib.Path(self.path).read_bytes()


class Opening(FileCase):
    def test_errors_carry_the_name_as_given(self):
        for name in self.path, os.fsencode(self.path):
            with self.assertRaises(FileNotFoundError) as caught:
                open(name)
            self.assertEqual((caught.exception.errno, caught.exception.filename), (errno.ENOENT, name))
        with self.assertRaises(IsADirectoryError) as caught:
            open(self.folder)
        self.assertEqual(caught.exception.filename, self.folder)

    def test_representations(self):
        with open(self.path, "w+", encoding="ascii") as file:
            self.assertEqual(repr(file), f"<_io.TextIOWrapper name={self.path!r} mode='w+' encoding='ascii'>")
            self.assertEqual(repr(file.buffer), f"<_io.BufferedRandom name={self.path!r}>")
            self.assertEqual(repr(file.buffer.raw), f"<_io.FileIO name={self.path!r} mode='rb+' closefd=True>")
        self.assertEqual(repr(file.buffer.raw), "<_io.FileIO [closed]>")

    def test_append_starts_at_the_end(self):
        with open(self.put(b"abc"), "ab") as file:
            self.assertEqual(os.lseek(file.fileno(), 0, os.SEEK_CUR), 3)

    def test_the_offset_is_shared_with_the_descriptor(self):
        with open(self.put(b"abcdef"), "rb", 0) as file:
            file.read(1)
            os.read(file.fileno(), 2)
            self.assertEqual((file.tell(), file.seek(1), file.read(1)), (3, 1, b"b"))

    def test_binary_lines_outlive_the_buffer(self):
        lines = [bytes([65 + length % 26]) * length + b"\n" for length in range(0, 900, 7)]
        with open(self.put(b"".join(lines)), "rb", 1000) as file:
            self.assertEqual(list(file), lines)

    def test_a_file_that_grew_is_read_whole(self):
        with open(self.put(b"old")) as file, open(self.path, "ab", 0) as other:
            other.write(b"er")
            self.assertEqual(file.read(), "older")
            other.write(b"!")
            self.assertEqual(file.read(), "!")

    def test_one_byte_order_mark(self):
        for mode in "wa":
            with open(self.path, mode, encoding="utf-16") as file:
                file.write(mode)
        self.assertEqual(self.get(), "wa".encode("utf-16"))

    def test_a_code_page(self):
        with open(self.put("€\r\nz".encode("cp1252")), encoding="cp1252") as file:
            self.assertEqual((file.readline(), file.tell(), file.newlines), ("€\n", 3, "\r\n"))

    def test_lines_before_a_bad_byte_are_delivered(self):
        lines = []
        with open(self.put(b"good\n" * 4000 + b"\xff"), encoding="utf-8") as file:
            self.assertRaises(UnicodeDecodeError, lines.extend, file)
        self.assertEqual(len(lines), 16384 // 5)

    @needs_system
    def test_past_four_gibibytes(self):
        with open(self.path, "w+b") as file:
            file.seek(2**32 + 1)
            file.write(b"xy")
            self.assertEqual((file.seek(-1, os.SEEK_END), file.read()), (2**32 + 2, b"y"))


class PythonLayers(unittest.TestCase):
    def test_short_writes_are_completed(self):
        class Trickle(io.RawIOBase):
            data = b""

            def writable(self):
                return True

            def write(self, data):
                self.data += bytes(data[:3])
                return len(data[:3])

        raw = Trickle()
        with io.TextIOWrapper(io.BufferedWriter(raw, 4), "utf-8") as file:
            file.write("déjà vu" * 5)
        self.assertEqual(raw.data.decode(), "déjà vu" * 5)

    def test_a_replaced_method_is_called(self):
        buffer, seen = io.BytesIO(), []
        file = io.TextIOWrapper(buffer, "ascii")
        buffer.write = seen.append
        print("x", file=file, flush=True)
        self.assertEqual(seen, [b"x\n"])

    def test_memory_streams_pickle(self):
        for stream in io.BytesIO(b"abc"), io.StringIO("\ud83d\udc0d\U0001f40d"):
            stream.read(1)
            self.assertEqual(pickle.loads(pickle.dumps(stream)).read(), stream.getvalue()[1:])


class NothingIsLost(FileCase):
    def test_a_temporary_is_written_at_once(self):
        open(self.path, "w").write("text")
        self.assertEqual(os.path.getsize(self.path), 4)

    def test_a_temporary_that_escapes_stays_open(self):
        with open(self.path, "w").__enter__() as file:
            self.assertFalse(file.closed)

    def test_a_forgotten_writer_is_flushed_before_its_file_is_read(self):
        def save():
            file = open(self.path, "w")
            file.write("saved")

        save()
        self.assertEqual(self.get(), b"saved")

    def test_a_writer_passed_as_an_argument_is_flushed_before_its_file_is_read(self):
        pickle.dump([1], open(self.path, "wb"))
        self.assertEqual(pickle.load(open(self.path, "rb")), [1])

    def test_a_live_writer_keeps_buffering(self):
        with open(self.path, "w") as file:
            file.write("held")
            gc.collect()
            self.assertEqual(self.get(), b"")

    def run_python(self, code, **options):
        return subprocess.run([sys.executable, "-c", code, self.path], capture_output=True, **options)

    @needs_system
    def test_flushed_at_exit(self):
        self.run_python("import sys; file = open(sys.argv[1], 'w'); file.write('late')", check=True)
        self.assertEqual(self.get(), b"late")

    @needs_system
    def test_forgotten_files_do_not_exhaust_descriptors(self):
        self.put(b"x")
        code = "import sys\nfor _ in range(300):\n    for line in open(sys.argv[1]): pass"
        limited = ["sh", "-c", 'ulimit -n 100 && exec "$@"', "sh", sys.executable, "-c", code, self.path]
        subprocess.run(limited, check=True)

    @unittest.skipUnless(os.path.exists("/dev/full"), "needs /dev/full")
    def test_a_full_disk_is_reported(self):
        file = open("/dev/full", "w")
        file.write("x")
        with self.assertRaises(OSError) as caught:
            file.close()
        self.assertEqual((caught.exception.errno, file.closed), (errno.ENOSPC, True))

    @needs_system
    def test_a_broken_pipe_is_reported(self):
        reader, writer = os.pipe()
        os.close(reader)
        with open(writer, "wb", 0) as file:
            self.assertRaises(BrokenPipeError, file.write, b"x")

    @needs_system
    def test_a_full_pipe_says_how_much_it_took(self):
        reader, writer = os.pipe()
        os.set_blocking(writer, False)
        with open(reader, "rb", 0) as source, open(writer, "wb", 16) as file:
            with self.assertRaises(BlockingIOError) as caught:
                file.write(bytes(1 << 20))
            self.assertEqual(caught.exception.characters_written, len(source.read(1 << 20)) + 16)
