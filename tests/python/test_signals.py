"""Signals that come from outside the running code."""

import os
import signal
import subprocess
import sys
import time
import unittest


class Rang(Exception):
    pass


def ring(number, frame):
    raise Rang


@unittest.skipIf(sys.platform == "emscripten", "needs an operating system")
class SignalTest(unittest.TestCase):
    def handle(self, number, handler):
        self.addCleanup(signal.signal, number, signal.signal(number, handler))

    def assert_interrupted(self, action):
        self.handle(signal.SIGALRM, ring)
        self.addCleanup(signal.setitimer, signal.ITIMER_REAL, 0)
        with self.assertRaises(Rang):
            signal.setitimer(signal.ITIMER_REAL, 0.05, 0.5)
            action()

    def pipe(self):
        ends = os.pipe()
        for end in ends:
            self.addCleanup(os.close, end)
        return ends

    def test_timer_stops_a_busy_loop(self):
        def spin():
            while True:
                pass

        self.assert_interrupted(spin)

    def test_timer_stops_a_sleep(self):
        self.assert_interrupted(lambda: time.sleep(60))

    def test_timer_stops_a_blocked_read(self):
        reader, _ = self.pipe()
        self.assert_interrupted(lambda: os.read(reader, 1))

    def test_blocked_signal_waits_and_then_wakes_the_descriptor(self):
        received = []
        reader, writer = self.pipe()
        os.set_blocking(writer, False)
        self.addCleanup(signal.set_wakeup_fd, signal.set_wakeup_fd(writer))
        self.handle(signal.SIGUSR2, lambda number, frame: received.append(number))
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGUSR2])
        signal.raise_signal(signal.SIGUSR2)
        self.assertEqual((received, signal.sigpending()), ([], {signal.SIGUSR2}))
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGUSR2])
        self.assertEqual((received, os.read(reader, 9)), ([signal.SIGUSR2], bytes([signal.SIGUSR2])))

    def test_waiting_for_a_blocked_signal_whose_default_is_to_kill(self):
        self.addCleanup(signal.pthread_sigmask, signal.SIG_SETMASK, signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGUSR2]))
        self.assertIsNone(signal.sigtimedwait([signal.SIGUSR2], 0.001))
        os.system(f"kill -USR2 {os.getpid()}")
        self.assertEqual(signal.sigwait([signal.SIGUSR2]), signal.SIGUSR2)

    def test_alarm(self):
        self.assertEqual((signal.alarm(100), signal.alarm(0)), (0, 100))

    def test_ctrl_c_runs_finally_blocks(self):
        waits = "while 1: pass", "time.sleep(60)", "input()", "threading.Event().wait()"
        for wait in waits:
            source = f"import threading, time\ntry:\n  time.sleep(.05); print(flush=True)\n  {wait}\nfinally: print('tidied')"
            pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
            with self.subTest(wait), subprocess.Popen([sys.executable, "-c", source], **pipes) as child:
                child.stdout.readline()
                child.send_signal(signal.SIGINT)
                self.assertEqual((child.stdout.read(), child.wait()), (b"tidied\n", -signal.SIGINT))
                self.assertTrue(child.stderr.read().endswith(b"KeyboardInterrupt\n"))
