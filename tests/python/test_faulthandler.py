"""Dumps of the stack, now and on a timer."""

import faulthandler
import os
import subprocess
import sys
import tempfile
import threading
import time
import unittest

TITLE = r"hread 0x[0-9a-f]{16}( \[.*\])? \(most recent call first\):\n"


@unittest.skipIf(sys.platform == "emscripten", "needs threads")
class Dumps(unittest.TestCase):
    def setUp(self):
        self.file = self.enterContext(tempfile.TemporaryFile())
        self.addCleanup(faulthandler.cancel_dump_traceback_later)

    def written(self):
        return os.pread(self.file.fileno(), 1 << 20, 0).decode("ascii")

    def test_every_thread_is_shown(self):
        started, done = threading.Event(), threading.Event()

        def café():
            started.set()
            done.wait()

        thread = threading.Thread(target=café, name="waiter")
        thread.start()
        started.wait()
        faulthandler.dump_traceback(self.file)
        done.set()
        thread.join()
        self.assertRegex(self.written(), rf"(?s)^T{TITLE}.* in caf\\xe9\n.*\n\nCurrent t{TITLE}[^\n]* in test_every_thread")

    def test_the_timer_fires_in_a_busy_loop_again_and_again(self):
        faulthandler.dump_traceback_later(0.01, repeat=True, file=self.file)
        while self.written().count("Timeout") < 3:
            pass
        self.assertRegex(self.written(), rf"^Timeout \(0:00:00.010000\)!\nT{TITLE}(  File .*\n)*.* in test_the_timer_fires")

    def test_a_timer_that_is_cancelled_or_replaced_is_silent(self):
        faulthandler.dump_traceback_later(0.5, file=self.file)
        faulthandler.dump_traceback_later(0.6, file=self.file)
        faulthandler.cancel_dump_traceback_later()
        faulthandler.dump_traceback_later(3600, file=self.file)
        time.sleep(0.7)
        self.assertEqual((self.written(), len(sys._current_frames())), ("", 1))

    def test_it_ends_a_program_that_is_stuck(self):
        for stuck in "while True: pass", "lock.acquire(); lock.acquire()", "os.read(os.pipe()[0], 1)":
            source = f"import faulthandler, os, _thread\nlock = _thread.allocate_lock()\ndef stuck():\n {stuck}\n"
            source += "faulthandler.dump_traceback_later(0.3, exit=True); stuck()"
            result = subprocess.run([sys.executable, "-c", source], capture_output=True, text=True)
            self.assertEqual(result.returncode, 1)
            self.assertRegex(result.stderr, rf'^Timeout .*\nT{TITLE}  File "<string>", line \S+ in stuck\n')

    def test_a_timer_does_not_hold_up_the_end(self):
        source = "import faulthandler; faulthandler.dump_traceback_later(3600)"
        self.assertEqual(subprocess.run([sys.executable, "-c", source]).returncode, 0)

    def test_bad_timeouts(self):
        for timeout, error in (0, ValueError), (float("nan"), ValueError), ("1", TypeError), (1e30, OverflowError):
            self.assertRaises(error, faulthandler.dump_traceback_later, timeout, file=self.file)


if __name__ == "__main__":
    unittest.main()
