"""What is particular to Windows. CPython for Windows passes these too."""

import array
import asyncio
import ctypes
import errno
import mmap
import multiprocessing
import os
import select
import shutil
import signal
import socket
import struct
import subprocess
import sys
import sysconfig
import tempfile
import threading
import time
import unittest
import uuid

import msvcrt
import winreg

SHELL = os.environ["COMSPEC"]


class InFolder(unittest.TestCase):
    def setUp(self):
        self.folder = os.path.realpath(self.enterContext(tempfile.TemporaryDirectory()))
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(self.folder)

    def write(self, name, text=""):
        with open(name, "w", encoding="utf-8") as file:
            file.write(text)

    def read_bytes(self, name):
        with open(name, "rb") as file:
            return file.read()


class Paths(InFolder):
    def test_the_system_is_told_by_its_modules(self):
        self.assertEqual((os.name, os.sep, os.pathsep, sys.platform), ("nt", "\\", ";", "win32"))
        for name in "posix", "pwd", "fcntl", "termios":
            self.assertRaises(ImportError, __import__, name)
        self.assertFalse(any(hasattr(os, name) for name in ["getuid", "uname", "O_NONBLOCK"]))
        self.assertNotIn("/", os.__file__ + unittest.__file__ + unittest.__path__[0] + sysconfig.get_path("purelib"))

    def test_absolute_paths(self):
        drive = self.folder[:2]
        cases = {
            "a/../b": self.folder + "\\b",
            "\\top": drive + "\\top",
            drive + "rest": self.folder + "\\rest",
            "name. ": self.folder + "\\name",
            "//server/share/a/../b": "\\\\server\\share\\b",
            "\\\\?\\C:\\a": "\\\\?\\C:\\a",
            "nul": "\\\\.\\nul",
        }
        self.assertEqual({path: os.path.abspath(path) for path in cases}, cases)

    def test_letter_case(self):
        self.write("Café.txt")
        self.assertEqual(os.path.realpath("CAFÉ.TXT"), self.folder + "\\Café.txt")
        self.assertEqual([entry.path for entry in os.scandir()], [".\\Café.txt"])

    def test_errors(self):
        self.write("file")
        self.write("other")
        os.makedirs("full/inner")
        cases = [
            (lambda: os.stat("none"), FileNotFoundError, 2),
            (lambda: os.stat("none/none"), FileNotFoundError, 3),
            (lambda: os.listdir("none"), FileNotFoundError, 3),
            (lambda: os.mkdir("full"), FileExistsError, 183),
            (lambda: os.rename("file", "other"), FileExistsError, 183),
            (lambda: os.rmdir("full"), OSError, 145),
            (lambda: open("none"), FileNotFoundError, None),
            (lambda: open("full"), PermissionError, None),
        ]
        for index, (action, kind, number) in enumerate(cases):
            with self.subTest(index), self.assertRaises(OSError) as caught:
                action()
            self.assertEqual((type(caught.exception), caught.exception.winerror), (kind, number))
        os.replace("file", "other")

    def test_winerror_decides_errno(self):
        error = OSError(0, "why", "name", 3)
        self.assertEqual((type(error), error.errno, str(error)), (FileNotFoundError, 2, "[WinError 3] why: 'name'"))
        self.assertIs(type(OSError(errno.WSAEWOULDBLOCK, "")), BlockingIOError)


class Files(InFolder):
    def test_line_ends(self):
        self.write("text", "a\nb\n")
        self.assertEqual(self.read_bytes("text"), b"a\r\nb\r\n")
        with open("text", "r+", encoding="utf-8", newline="") as file:
            self.assertEqual(file.read(), "a\r\nb\r\n")
            file.write("c\n")
        self.assertEqual(self.read_bytes("text"), b"a\r\nb\r\nc\n")

    def test_null_device(self):
        with open(os.devnull, "r+b", buffering=0) as file:
            self.assertEqual((file.write(b"abc"), file.read()), (3, b""))
        self.assertEqual(os.listdir(), [])

    def test_temporary_files_go_when_closed(self):
        with tempfile.TemporaryFile(dir=".") as file:
            file.write(b"abc")
            file.seek(1)
            self.assertEqual(file.read(), b"bc")
        self.assertEqual(os.listdir(), [])

    def test_redirecting_a_standard_stream(self):
        saved = os.dup(1)
        with open("log", "wb") as log:
            os.dup2(log.fileno(), 1)
        try:
            os.write(1, b"here ")
            os.system("echo there")
        finally:
            os.dup2(saved, 1)
            os.close(saved)
        self.assertEqual(self.read_bytes("log"), b"here there\r\n")

    def test_locks(self):
        self.write("lock", "x")
        with open("lock", "rb") as first, open("lock", "rb") as second:
            msvcrt.locking(first.fileno(), msvcrt.LK_NBLCK, 1)
            self.assertRaises(OSError, msvcrt.locking, second.fileno(), msvcrt.LK_NBLCK, 1)
            msvcrt.locking(first.fileno(), msvcrt.LK_UNLCK, 1)

    def test_threads_share_a_pipe(self):
        data = bytes(range(256)) * 400
        reading, writing = os.pipe()
        with open(reading, "rb") as source, open(writing, "wb") as sink:
            writer = threading.Thread(target=lambda: (sink.write(data), sink.close()))
            writer.start()
            self.assertEqual(source.read(), data)
            writer.join()

    def test_code_pages(self):
        self.assertEqual("a".encode("mbcs") + "b".encode("oem"), b"ab")
        self.assertRaises(LookupError, "a".encode, "cp99999")


class Registry(unittest.TestCase):
    def test_values_come_back(self):
        name = f"Software\\taipan-test-{uuid.uuid4()}"
        values = [
            ("text", "é€", winreg.REG_SZ),
            ("number", 2**32 - 1, winreg.REG_DWORD),
            ("texts", ["a", "b"], winreg.REG_MULTI_SZ),
            ("bytes", b"\0\1" * 300, winreg.REG_BINARY),
        ]
        with winreg.CreateKey(winreg.HKEY_CURRENT_USER, name) as key:
            self.addCleanup(winreg.DeleteKey, winreg.HKEY_CURRENT_USER, name)
            for label, value, kind in values:
                winreg.SetValueEx(key, label, 0, kind, value)
            self.assertCountEqual([winreg.EnumValue(key, index) for index in range(winreg.QueryInfoKey(key)[1])], values)
            self.assertRaises(FileNotFoundError, winreg.QueryValueEx, key, "none")


class Foreign(InFolder):
    def test_sizes(self):
        longs = array.array("l", [1, -2])
        sizes = [struct.calcsize("l"), longs.itemsize, ctypes.sizeof(ctypes.c_long), ctypes.sizeof(ctypes.c_wchar)]
        self.assertEqual((sizes, memoryview(longs).tolist()), ([4, 4, 4, 2], [1, -2]))

    def test_wide_strings_and_the_last_error(self):
        kernel = ctypes.WinDLL("kernel32", use_last_error=True)
        buffer = ctypes.create_unicode_buffer(20)
        self.assertTrue(kernel.SetEnvironmentVariableW("TAIPAN_WIDE", "é\U0001f40d"))
        self.assertEqual((kernel.GetEnvironmentVariableW("TAIPAN_WIDE", buffer, 20), buffer.value), (3, "é\U0001f40d"))
        self.assertEqual((kernel.DeleteFileW("none"), ctypes.get_last_error()), (0, 2))
        self.assertIs(type(ctypes.WinError(2)), FileNotFoundError)
        self.assertRaises(FileNotFoundError, ctypes.CDLL, "no-such-library")

    def test_a_mapping_lengthens_its_file(self):
        with open("mapped", "w+b") as file, mmap.mmap(file.fileno(), 4) as memory:
            memory[:] = b"abcd"
            memory.resize(2)
        self.assertEqual(self.read_bytes("mapped"), b"ab")


def double(queue, connection, counter):
    counter.value += 1
    queue.put(connection.recv_bytes() * 2)


class Processes(InFolder):
    def test_a_child_gets_its_arguments_path_and_input(self):
        os.mkdir("lib")
        self.write("lib/echo.py", "import sys\nprint(ascii(sys.argv[1:]), len(sys.stdin.read()))\nsys.exit(300)")
        args = ['a "b" & %PATH% ^', "é€\\"]
        env = dict(os.environ, PYTHONPATH=f"C:\\none;{self.folder}\\lib")
        done = subprocess.run([sys.executable, "-m", "echo", *args], input=b"x\r\n" * 50000, capture_output=True, env=env)
        self.assertEqual((done.returncode, done.stdout, done.stderr), (300, f"{args!a} 100000\r\n".encode(), b""))

    def test_shell(self):
        self.assertEqual(subprocess.check_output("echo hi", shell=True, text=True), "hi\n")
        self.assertEqual(os.system("exit 7"), 7)
        self.assertEqual(shutil.which("cmd").lower(), SHELL.lower())
        self.assertRaises(FileNotFoundError, subprocess.run, ["no-such-program"])

    def test_timeout_and_kill(self):
        with subprocess.Popen([SHELL], stdin=subprocess.PIPE, stdout=subprocess.DEVNULL) as child:
            self.assertRaises(subprocess.TimeoutExpired, child.wait, 0.05)
            os.kill(child.pid, signal.SIGTERM)
            self.assertEqual(child.wait(), signal.SIGTERM)

    def test_multiprocessing(self):
        queue, (here, there) = multiprocessing.Queue(), multiprocessing.Pipe()
        counter = multiprocessing.Value("i", 1)
        child = multiprocessing.Process(target=double, args=(queue, there, counter))
        child.start()
        here.send_bytes(b"ab" * 20000)
        self.assertEqual(queue.get(timeout=120), b"ab" * 40000)
        child.join()
        self.assertEqual((child.exitcode, counter.value), (0, 2))


class Sockets(unittest.TestCase):
    def test_select_and_errors(self):
        left, right = map(self.enterContext, socket.socketpair())
        left.setblocking(False)
        with self.assertRaises(BlockingIOError) as caught:
            left.recv(1)
        self.assertEqual(caught.exception.errno, errno.WSAEWOULDBLOCK)
        self.assertEqual(select.select([left], [left], [], 0), ([], [left], []))
        right.sendall(b"x")
        self.assertEqual(select.select([left], [], [], 60)[0], [left])

    def test_datagrams(self):
        with socket.socket(type=socket.SOCK_DGRAM) as end:
            end.bind(("127.0.0.1", 0))
            end.sendto(b"hi", end.getsockname())
            self.assertEqual(end.recvfrom(9), (b"hi", end.getsockname()))


class Asyncio(unittest.IsolatedAsyncioTestCase):
    async def test_streams(self):
        async def echo(reader, writer):
            writer.write(await reader.read())
            writer.close()

        data = os.urandom(500_000)
        async with await asyncio.start_server(echo, "127.0.0.1", 0) as server:
            reader, writer = await asyncio.open_connection(*server.sockets[0].getsockname())
            with self.assertRaises(TimeoutError):
                await asyncio.wait_for(reader.read(1), 0.01)
            writer.write(data)
            writer.write_eof()
            self.assertEqual(await reader.read(), data)
            writer.close()

    async def test_subprocess(self):
        child = await asyncio.create_subprocess_shell("echo hi& exit 3", stdout=subprocess.PIPE)
        self.assertEqual((await child.communicate(), child.returncode), ((b"hi\r\n", None), 3))

    async def test_a_thread_wakes_the_loop(self):
        self.assertIsNone(await asyncio.to_thread(time.sleep, 0.01))


if __name__ == "__main__":
    unittest.main()
