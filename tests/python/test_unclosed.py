"""Files, archives, locks and sockets that nobody closes."""

import asyncio
import bz2
import gc
import gzip
import io
import json
import lzma
import os
import pathlib
import shelve
import signal
import socket
import subprocess
import sys
import tarfile
import tempfile
import textwrap
import unittest
import warnings
import weakref
import zipfile
from compression import zstd

# Children would spend seconds compiling their imports, to no purpose here.
os.environ.pop("TAIPAN_SPECIALIZE", None)

needs_posix = unittest.skipIf(sys.platform in ("emscripten", "win32"), "needs a POSIX system")


def put(opener, *args, data="text"):
    """Writes to a stream, and drops it."""
    opener(*args).write(data)


class Case(unittest.TestCase):
    def setUp(self):
        self.folder = self.enterContext(tempfile.TemporaryDirectory())
        self.path = os.path.join(self.folder, "out")
        self.enterContext(warnings.catch_warnings(action="ignore", category=ResourceWarning))
        self.addCleanup(gc.collect)

    def text(self, name="out"):
        return pathlib.Path(self.folder, name).read_text()

    def start(self, source):
        command = [sys.executable, "-c", textwrap.dedent(source)]
        child = subprocess.Popen(command, cwd=self.folder, stdin=-1, stdout=-1, stderr=-1, text=True)
        self.addCleanup(child.__exit__, None, None, None)
        self.addCleanup(child.kill)
        return child

    def run_child(self, source):
        child = self.start(source)
        output, errors = child.communicate()
        self.assertEqual((child.returncode, errors), (0, ""))
        return output


class Writers(Case):
    def test_two_live_appenders_keep_their_order(self):
        first, second = open(self.path, "a"), open(self.path, "a")
        first.write("1")
        second.write("2")
        first.close()
        second.close()
        self.assertEqual(self.text(), "12")

    def test_a_reader_that_was_open_already(self):
        with open(self.path, "w+") as reader:
            print("late", file=open(self.path, "a"))
            self.assertEqual(reader.read(), "late\n")

    def test_however_it_was_opened(self):
        openers = {
            "fdopen": lambda: os.fdopen(os.open(self.path, os.O_WRONLY | os.O_CREAT), "w"),
            "opener": lambda: open(self.path, "w", opener=os.open),
            "by hand": lambda: io.TextIOWrapper(io.BufferedWriter(io.FileIO(self.path, "w"))),
            "detached": lambda: io.TextIOWrapper(open(self.path, "w").detach()),
            "subclass": lambda: type("Text", (io.TextIOWrapper,), {})(open(self.path, "wb")),
        }
        for name, opener in openers.items():
            with self.subTest(name):
                put(opener, data=name)
                self.assertEqual(self.text(), name)
                os.remove(self.path)

    def test_a_time_that_is_set_afterwards_stays(self):
        json.dump([1], open(self.path, "w"))
        os.utime(self.path, (5, 5))
        gc.collect()
        self.assertEqual(os.path.getmtime(self.path), 5)

    def test_added_to_a_tar(self):
        with tarfile.open(self.path + ".tar", "w") as archive:
            json.dump([1], open(self.path, "w"))
            archive.add(self.path, "member")
        with tarfile.open(self.path + ".tar") as archive:
            self.assertEqual(archive.extractfile("member").read(), b"[1]")

    def test_a_live_reader_and_writer_keeps_its_place(self):
        pathlib.Path(self.path).write_bytes(b"0123456789")
        file = open(self.path, "r+b")
        file.read(2)
        file.write(b"ab")
        os.stat(self.path)
        self.assertEqual((file.tell(), file.read(2), file.write(b"c")), (4, b"45", 1))
        file.close()
        self.assertEqual(self.text(), "01ab45c789")

    @needs_posix
    def test_an_error_waits_for_the_programs_own_flush(self):
        output = self.run_child("""
            import os, resource
            for size in (-1, 16):
                file = open("out", "w", buffering=size)
                resource.setrlimit(resource.RLIMIT_FSIZE, (10, -1))
                file.write("x" * 100)
                os.stat("out")
                try:
                    file.close()
                except OSError as error:
                    print(error.strerror)
                resource.setrlimit(resource.RLIMIT_FSIZE, (-1, -1))""")
        self.assertEqual(output, "File too large\n" * 2)

    @needs_posix
    def test_a_script_can_be_run(self):
        put(open, self.path, "w", data="#!/bin/sh\necho ran")
        os.chmod(self.path, 0o700)
        self.assertEqual(subprocess.check_output([self.path]), b"ran\n")


@needs_posix
class WaysOut(Case):
    SAVE = textwrap.dedent("""
        import gzip, json, os
        def save():
            json.dump([1], open("out", "w"))
            gzip.open("out.gz", "wt").write("packed")
        save()
        """)

    def assert_saved(self):
        self.assertEqual(self.text(), "[1]")
        with gzip.open(self.path + ".gz") as file:
            self.assertEqual(file.read(), b"packed")

    def test_leaving_without_cleaning_up(self):
        for ending in "os.execvp('true', ['true'])", "os._exit(0)", "os.kill(os.getpid(), 9)":
            with self.subTest(ending):
                self.start(self.SAVE + ending).wait()
                self.assert_saved()

    def test_telling_another_process(self):
        self.start(self.SAVE + "print(flush=True)\nwhile True: pass").stdout.readline()
        self.assert_saved()

    def test_a_signal_during_computation(self):
        child = self.start("print('kept', end='', file=open('out', 'w'))\nwhile True: pass")
        while not (os.path.exists(self.path) and self.text()):
            self.assertIsNone(child.poll())
        child.send_signal(signal.SIGTERM)
        self.assertEqual((child.wait(), self.text()), (-signal.SIGTERM, "kept"))

    def test_layers_are_finished_at_exit(self):
        self.run_child("""
            import bz2, gzip, lzma, shelve, zipfile
            from compression import zstd
            files = [module.open(module.__name__, "wt") for module in (bz2, gzip, lzma, zstd)]
            for file in files:
                file.write("text")
            archive = zipfile.ZipFile("zip", "w")
            archive.writestr("name", "text")
            shelf = shelve.open("shelf", writeback=True)
            shelf["key"] = []
            shelf["key"].append(1)""")
        for module in bz2, gzip, lzma, zstd:
            with module.open(os.path.join(self.folder, module.__name__)) as file:
                self.assertEqual(file.read(), b"text")
        with zipfile.ZipFile(os.path.join(self.folder, "zip")) as archive:
            self.assertEqual(archive.read("name"), b"text")
        with shelve.open(os.path.join(self.folder, "shelf")) as shelf:
            self.assertEqual(shelf["key"], [1])


class PythonLayers(Case):
    def test_read_back_at_once_and_after_a_collection(self):
        for module in bz2, gzip, lzma, zstd:
            for meanwhile in int, gc.collect:
                with self.subTest(module=module.__name__, meanwhile=meanwhile):
                    put(module.open, self.path, "wt")
                    meanwhile()
                    with module.open(self.path) as file:
                        self.assertEqual(file.read(), b"text")

    def test_dropped_inside_the_with_of_its_file(self):
        def pack(file):
            zipfile.ZipFile(file, "w").writestr("name", "text")

        with open(self.path, "wb") as file:
            pack(file)
        with zipfile.ZipFile(self.path) as archive:
            self.assertEqual(archive.read("name"), b"text")

    def test_a_live_one_is_left_open(self):
        archive = zipfile.ZipFile(self.path, "w")
        for name in "ab":
            archive.writestr(name, "text")
            self.assertFalse(zipfile.is_zipfile(self.path))
        archive.close()
        with zipfile.ZipFile(self.path) as archive:
            self.assertEqual(archive.namelist(), ["a", "b"])

    def test_a_finalizer_can_use_weak_references_to_its_object(self):
        events = []

        class Owner:
            def __del__(self):
                events.append(reference() is self)

        owner = Owner()
        reference = weakref.ref(owner, lambda _: events.append("callback"))
        del owner
        gc.collect()
        self.assertEqual((events, reference()), ([True, "callback"], None))


@needs_posix
class InTheWay(Case):
    def test_a_lock(self):
        import fcntl

        def lock():
            file = open(self.path, "w")
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            return file

        put(lock)
        held = lock()
        self.assertRaises(BlockingIOError, lock)
        held.close()

    def test_a_late_close_does_not_undo_a_lock_on_a_range(self):
        import fcntl

        put(open, self.path, "w")
        with open(self.path, "w") as file:
            fcntl.lockf(file, fcntl.LOCK_EX)
            gc.collect()
            child = self.start("import fcntl; fcntl.lockf(open('out', 'w'), fcntl.LOCK_EX | fcntl.LOCK_NB)")
            self.assertIn("BlockingIOError", child.communicate()[1])

    def test_a_port(self):
        def listen(port):
            return socket.create_server(("127.0.0.1", port)).getsockname()[1]

        port = listen(0)
        self.assertEqual(listen(port), port)
        self.run_child(f"import socket; socket.create_server(('127.0.0.1', {port})).close()")

    def test_descriptors(self):
        self.run_child("""
            import os, resource, socket
            resource.setrlimit(resource.RLIMIT_NOFILE, (100, 100))
            for _ in range(150): socket.socket()
            for _ in range(100): list(map(os.fdopen, os.pipe(), "rw"))""")

    def test_the_end_of_a_pipe(self):
        reading, writing = os.pipe()
        put(os.fdopen, writing, "w")
        with open(reading) as file:
            self.assertEqual(file.read(), "text")

    def test_the_end_of_a_connection(self):
        def connect():
            return socket.socketpair()[0]

        with connect() as near:
            self.assertEqual(near.recv(1), b"")

    def test_a_failed_task_is_reported_while_the_loop_runs(self):
        async def fail():
            raise KeyError

        async def main():
            reports = []
            asyncio.get_running_loop().set_exception_handler(lambda _, context: reports.append(context["message"]))
            asyncio.create_task(fail())
            while not reports:
                await asyncio.sleep(0.01)
            return reports

        self.assertEqual(asyncio.run(asyncio.wait_for(main(), 60)), ["Task exception was never retrieved"])


if __name__ == "__main__":
    unittest.main()
