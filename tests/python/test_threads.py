import asyncio
import contextlib
import contextvars
import functools
import http.client
import http.server
import multiprocessing
import os
import queue
import socket
import subprocess
import sys
import threading
import time
import traceback
import unittest
from concurrent.futures import ThreadPoolExecutor

PATIENCE = 30


class ThreadCase(unittest.TestCase):
    def spawn(self, target, *args):
        """Starts a thread, and returns a function that joins it and gives its result."""
        pool = ThreadPoolExecutor(1)
        future = pool.submit(target, *args)
        pool.shutdown(wait=False)
        return lambda: future.result(PATIENCE)


class Switching(ThreadCase):
    def converse(self, consume):
        """The consumer has to be suspended for each item, since only the main thread supplies them."""
        inbox = queue.Queue()
        asked = threading.Semaphore(0)

        def take():
            asked.release()
            return inbox.get()

        result = self.spawn(consume, take)
        for item in (1, 2, None):
            self.assertTrue(asked.acquire(timeout=PATIENCE))
            inbox.put(item)
        self.assertEqual(result(), [1, 2])

    def test_in_a_sentinel_iterator(self):
        self.converse(lambda take: [item for item in iter(take, None)])

    def test_in_generators(self):
        def inner(take):
            while (item := take()) is not None:
                yield item

        def outer(take):
            yield from inner(take)

        self.converse(lambda take: [item for item in outer(take)])

    def test_in_generator_expressions_and_the_built_ins_that_drain_them(self):
        self.converse(lambda take: list(iter(take, None)))
        self.converse(lambda take: sorted((item for item in iter(take, None)), key=abs))
        self.converse(lambda take: [*map(int, "".join(str(item) for item in iter(take, None)))])

    def test_in_a_context_manager(self):
        @contextlib.contextmanager
        def taking(take, items):
            items.append(take())
            try:
                yield
            except KeyError:
                items.append(take())

        def consume(take):
            items = []
            with taking(take, items):
                raise KeyError
            take()
            return items

        self.converse(consume)

    def test_through_classes_partials_and_contexts(self):
        class Taker:
            def __init__(self, take):
                self.first = take()

            def __call__(self, *, take):
                return take()

        def consume(take):
            taker = Taker(*[take])
            items = [taker.first, functools.partial(taker, take=take)()]
            contextvars.copy_context().run(take)
            return items

        self.converse(consume)

    def test_after_many_calls_that_did_not_wait(self):
        def apply(action):
            return action()

        def consume(take):
            for _ in range(1000):
                apply(lambda: 0)
            return [apply(take), apply(take), apply(take)][:2]

        self.converse(consume)

    def test_busy_loops_let_each_other_run(self):
        turns = [0]
        stop = []

        def spin():
            while not stop:
                turns[0] += 1
            return "stopped"

        result = self.spawn(spin)
        while turns[0] < 200_000:
            pass
        stop.append(True)
        self.assertEqual(result(), "stopped")

    def test_a_lock_is_shared_out(self):
        lock, stop = threading.Lock(), []

        def hog():
            while not stop:
                with lock:
                    time.sleep(0.001)

        result = self.spawn(hog)
        self.assertTrue(lock.acquire(timeout=PATIENCE))
        stop.append(True)
        lock.release()
        result()

    def test_counting_under_a_lock(self):
        lock, total = threading.Lock(), [0]

        def count():
            for _ in range(2000):
                with lock:
                    seen = total[0]
                    if seen % 500 == 0:
                        time.sleep(0)
                    total[0] = seen + 1

        for result in [self.spawn(count) for _ in range(4)]:
            result()
        self.assertEqual(total, [8000])

    def test_timeouts(self):
        self.assertIs(self.spawn(threading.Event().wait, 0.01)(), False)
        self.assertRaises(queue.Empty, self.spawn(queue.SimpleQueue().get, True, 0.01))

    def test_waiting_under_native_code_for_another_thread(self):
        with ThreadPoolExecutor(2) as pool:
            self.assertEqual(self.spawn(lambda: sorted(pool.map(abs, [-2, 1])))(), [1, 2])

    @unittest.skipIf(sys.implementation.name == "cpython", "any of its threads can be suspended")
    def test_a_wait_that_cannot_be_served_is_refused(self):
        inbox, outcome = queue.SimpleQueue(), []

        def consume():
            try:
                sorted([1], key=lambda _: inbox.get())
            except RuntimeError as error:
                outcome.append(str(error))

        thread = threading.Thread(target=consume)
        thread.start()
        thread.join()
        self.assertIn("cannot be suspended", outcome[0])


class State(ThreadCase):
    def test_locals(self):
        class Counter(threading.local):
            def __init__(self, start):
                self.value = start

        counter = Counter(5)
        counter.value += 1
        self.assertEqual(self.spawn(lambda: vars(counter))(), {"value": 5})
        self.assertEqual(counter.value, 6)

    def test_context_variables(self):
        variable = contextvars.ContextVar("variable", default="unset")
        variable.set("main")
        self.assertEqual(self.spawn(variable.get)(), "unset")

    def test_handled_exceptions_and_tracebacks(self):
        def fail():
            seen = sys.exception()
            try:
                raise KeyError(seen)
            except KeyError:
                time.sleep(0.001)
                raise ValueError

        try:
            raise OSError
        except OSError:
            with ThreadPoolExecutor(1) as pool:
                error = pool.submit(fail).exception()
        self.assertEqual(error.__context__.args, (None,))
        self.assertEqual(traceback.extract_tb(error.__traceback__)[-1].line, "raise ValueError")

    def test_current_frames(self):
        ready, go = threading.Event(), threading.Event()

        def parked():
            ready.set()
            go.wait()

        thread = threading.Thread(target=parked)
        thread.start()
        ready.wait()
        names = [entry.name for entry in traceback.extract_stack(sys._current_frames()[thread.ident])]
        go.set()
        thread.join()
        self.assertEqual(names[:4], ["_bootstrap", "_bootstrap_inner", "run", "parked"])

    def test_each_has_its_own_profile_function(self):
        calls = []

        def watched():
            sys.setprofile(lambda frame, event, _: event == "call" and calls.append(frame.f_code.co_name))
            (lambda: time.sleep(0.001))()
            sys.setprofile(None)

        self.spawn(watched)()
        self.assertEqual(calls, ["<lambda>"])

    def test_exit_waits_for_all_but_daemons(self):
        program = """if True:
            import threading, time
            threading.Thread(target=threading.Event().wait, daemon=True).start()
            threading.Thread(target=lambda: (time.sleep(0.05), print("late"))).start()"""
        self.assertEqual(subprocess.check_output([sys.executable, "-c", program], timeout=PATIENCE), b"late\n")


class Transfers(ThreadCase):
    def test_lines_over_a_pipe(self):
        read_end, write_end = os.pipe()
        heard = queue.Queue()

        def listen():
            with open(read_end, encoding="utf-8") as lines:
                for line in lines:
                    heard.put(line)

        result = self.spawn(listen)
        for line in ("one\n", "twö\n"):
            for byte in line.encode():
                os.write(write_end, bytes([byte]))
                time.sleep(0.001)
            self.assertEqual(heard.get(timeout=PATIENCE), line)
        os.close(write_end)
        result()

    def test_more_than_a_pipe_holds(self):
        data = os.urandom(600_000)

        def write(fd):
            with open(fd, "wb") as file:
                file.write(data)

        def read(fd):
            with open(fd, "rb") as file:
                return file.read(10) + file.read()

        read_end, write_end = os.pipe()
        written = self.spawn(write, write_end)
        self.assertEqual(read(read_end), data)
        written()
        read_end, write_end = os.pipe()
        result = self.spawn(read, read_end)
        write(write_end)
        self.assertEqual(result(), data)

    def test_more_than_a_socket_holds(self):
        data = os.urandom(2_000_000)
        left, right = socket.socketpair()
        with left, right, right.makefile("rb") as reader:
            sent = self.spawn(left.sendall, data)
            self.assertEqual(reader.read(len(data)), data)
            sent()

    def test_http_with_a_kept_connection(self):
        class Echo(http.server.BaseHTTPRequestHandler):
            protocol_version = "HTTP/1.1"

            def do_POST(self):
                body = self.rfile.read(int(self.headers["Content-Length"]))
                self.send_response(200)
                self.send_header("Content-Length", len(body))
                self.end_headers()
                self.wfile.write(body)

            def log_message(self, *_):
                pass

        with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Echo) as server:
            served = self.spawn(server.serve_forever, 0.01)
            with contextlib.closing(http.client.HTTPConnection(*server.server_address, timeout=PATIENCE)) as client:
                for body in (b"small", bytes(500_000)):
                    client.request("POST", "/", body)
                    self.assertEqual(client.getresponse().read(), body)
            server.shutdown()
            served()

    def test_waiting_for_a_child(self):
        with subprocess.Popen(["cat"], stdin=subprocess.PIPE) as child:
            status = self.spawn(child.wait)
            time.sleep(0.01)
            child.stdin.close()
            self.assertEqual(status(), 0)


class Libraries(unittest.TestCase):
    def test_to_thread(self):
        async def main():
            event = threading.Event()
            waiting = asyncio.ensure_future(asyncio.to_thread(event.wait, PATIENCE))
            await asyncio.sleep(0.01)
            event.set()
            return await waiting

        self.assertIs(asyncio.run(main()), True)

    def test_process_semaphores_and_queues(self):
        context = multiprocessing.get_context("spawn")
        semaphore = context.BoundedSemaphore(1)
        self.assertEqual([semaphore.acquire(timeout=0.01) for _ in range(2)], [True, False])
        semaphore.release()
        self.assertRaises(ValueError, semaphore.release)
        channel = context.Queue()
        channel.put(bytes(200_000))
        self.assertEqual(channel.get(timeout=PATIENCE), bytes(200_000))

    def test_a_pool_of_processes(self):
        program = """if True:
            import multiprocessing
            with multiprocessing.get_context("spawn").Pool(1) as pool:
                print(pool.map(abs, [-1, -2]))"""
        self.assertEqual(subprocess.check_output([sys.executable, "-c", program], timeout=PATIENCE * 2), b"[1, 2]\n")


@unittest.skipUnless(sys.implementation.name == "taipan", "real threads can be suspended anywhere")
class Refusals(unittest.TestCase):
    def test_the_main_thread_does_not_wait_for_good_on_a_thread_that_was_refused(self):
        program = (
            "import threading, time\n"
            "go, done = threading.Event(), threading.Event()\n"
            "threading.Thread(target=lambda: (sorted([1], key=lambda _: go.wait()), done.set())).start()\n"
            "time.sleep(0.3)\n"
            "go.set()\n"
            "done.wait()\n"
        )
        result = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, timeout=60)
        self.assertIn("deadlock: no thread can go on", result.stderr)


if __name__ == "__main__":
    unittest.main()
