"""multiprocessing and ProcessPoolExecutor, from a script that leaves the start method to the default."""

import multiprocessing
import os
import pathlib
import subprocess
import sys
import tempfile
import unittest

SCRIPT = """
import concurrent.futures, multiprocessing, multiprocessing.managers, os

greeting = None

def set_greeting(text):
    global greeting
    greeting = text

def greet(name):
    return f"{greeting} {name}"

def report(queue, shared):
    shared["child"] = os.getpid()
    queue.put(bytes(100_000))

def answer(connection):
    connection.send("through a pipe sent later")

class Manager(multiprocessing.managers.SyncManager):
    pass

Manager.register("greet", greet)

if __name__ == "__main__":
    manager = Manager()
    manager.start(set_greeting, ["hello"])
    with manager:
        print(manager.greet("manager")._getvalue())
        queue, shared = multiprocessing.Queue(), manager.dict()
        child = multiprocessing.Process(target=report, args=(queue, shared))
        child.start()
        print(len(queue.get()), child.join(), child.exitcode, shared["child"] == child.pid)
    with concurrent.futures.ProcessPoolExecutor(1, initializer=set_greeting, initargs=["hi"]) as pool:
        print(list(pool.map(greet, "ab")), repr(pool.submit(int, "x").exception())[:10])
        ours, theirs = multiprocessing.Pipe()
        print(pool.submit(answer, theirs).result() or ours.recv())
        print(type(pool.submit(os._exit, 1).exception()).__name__)
"""


@unittest.skipUnless(sys.platform == "linux", "needs Linux")
class Workers(unittest.TestCase):
    def test_manager_queue_and_executor(self):
        script = pathlib.Path(self.enterContext(tempfile.TemporaryDirectory()), "work.py")
        script.write_text(SCRIPT)
        result = subprocess.run([sys.executable, script], capture_output=True, text=True)
        lines = ["hello manager", "100000 None 0 True", "['hi a', 'hi b'] ValueError"]
        lines += ["through a pipe sent later", "BrokenProcessPool"]
        self.assertEqual((result.stderr, result.stdout.splitlines()), ("", lines))

    def test_only_start_methods_that_work_are_offered(self):
        expected = ["forkserver", "fork", "spawn"] if hasattr(os, "fork") else ["spawn"]
        self.assertEqual(multiprocessing.get_all_start_methods(), expected)
