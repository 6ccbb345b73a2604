"""System calls that wait for something which another thread of the same program has yet to do."""

import concurrent.futures
import os
import pathlib
import socket
import subprocess
import sys
import tempfile
import time
import unittest
import warnings


@unittest.skipUnless(sys.platform == "linux", "needs Linux")
class BlockingCalls(unittest.TestCase):
    def setUp(self):
        self.path = pathlib.Path(self.enterContext(tempfile.TemporaryDirectory()), "meeting")
        self.pool = self.enterContext(concurrent.futures.ThreadPoolExecutor(1))

    def begin(self, function, *arguments):
        """Starts a call in the other thread, which must then be left waiting."""
        future = self.pool.submit(function, *arguments)
        time.sleep(0.02)
        self.assertFalse(future.done())
        return future

    def test_a_named_pipe_from_either_end(self):
        os.mkfifo(self.path)
        for text in "hello", "":
            reading = self.begin(self.path.read_text)
            self.path.write_text(text)
            self.assertEqual(reading.result(), text)
        self.begin(self.path.write_text, "back")
        self.assertEqual(self.path.read_text(), "back")

    def test_a_named_pipe_opens_before_anything_is_written(self):
        os.mkfifo(self.path)
        opening = self.begin(os.open, self.path, os.O_RDONLY)
        with open(self.path, "wb"), open(opening.result(), "rb") as reader:
            self.assertTrue(os.get_blocking(reader.fileno()))

    def test_a_file_lock(self):
        import fcntl

        with open(self.path, "w") as first, open(self.path) as second:
            fcntl.flock(first, fcntl.LOCK_EX)
            locking = self.begin(fcntl.flock, second, fcntl.LOCK_EX)
            fcntl.flock(first, fcntl.LOCK_UN)
            self.assertIsNone(locking.result())

    def test_connecting_to_a_full_backlog(self):
        server, first, second = (self.enterContext(socket.socket(socket.AF_UNIX)) for _ in range(3))
        server.bind(str(self.path))
        server.listen(0)
        first.connect(str(self.path))
        connecting = self.begin(second.connect, str(self.path))
        server.accept()[0].close()
        self.assertIsNone(connecting.result())

    def test_sendfile(self):
        self.path.write_bytes(bytes(2_000_000))
        sender, receiver = map(self.enterContext, socket.socketpair())
        with open(self.path, "rb") as file, receiver.makefile("rb") as stream:
            sending = self.begin(sender.sendfile, file)
            self.assertEqual((len(stream.read(2_000_000)), sending.result()), (2_000_000, 2_000_000))

    def test_more_than_a_terminal_holds(self):
        near, far = (self.enterContext(open(end, "r+b", buffering=0)) for end in os.openpty())
        writing = self.begin(far.write, b"x" * 100_000)
        count = 0
        while count < 100_000:
            count += len(near.read(4096))
        self.assertEqual(writing.result(), count)

    def test_threads_print_to_one_full_pipe(self):
        script = ["sh", "-c", "sleep 0.05; wc -c"]
        with subprocess.Popen(script, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as child:

            def chatter():
                for _ in range(30):
                    print("x" * 9_999, file=child.stdin)

            other = self.pool.submit(chatter)
            chatter()
            other.result()
            self.assertEqual(int(child.communicate()[0]), 600_000)

    def test_epoll(self):
        import select

        sender, receiver = map(self.enterContext, socket.socketpair())
        with select.epoll() as poller:
            poller.register(receiver, select.EPOLLIN)
            self.assertEqual(poller.poll(0.001), [])
            polling = self.begin(poller.poll)
            sender.send(b"x")
            self.assertEqual(polling.result(), [(receiver.fileno(), select.EPOLLIN)])
        self.assertRaises(ValueError, poller.poll)

    def test_the_end_of_a_socket_that_was_dropped(self):
        self.enterContext(warnings.catch_warnings(action="ignore", category=ResourceWarning))
        dropped, kept = socket.socketpair()
        reading = self.begin(self.enterContext(kept).recv, 1)
        del dropped
        self.assertEqual(reading.result(), b"")

    def test_input_and_a_redirected_standard_output(self):
        source = """if 1:
            import os, sys, threading
            reader, writer = os.pipe()
            os.dup2(reader, 0), os.dup2(writer, 1)
            thread = threading.Thread(target=lambda: print(len(input()), file=sys.stderr))
            thread.start()
            print("x" * 500_000, flush=True)
            thread.join()"""
        self.assertEqual(subprocess.run([sys.executable, "-c", source], capture_output=True).stderr, b"500000\n")
