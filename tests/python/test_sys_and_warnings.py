"""sys, _warnings, _thread and _signal."""

import _thread
import contextlib
import io
import pickle
import signal
import sys
import threading
import unittest
import warnings


class SysTest(unittest.TestCase):
    def test_version_is_a_named_tuple(self):
        self.assertEqual((sys.version_info[:2], sys.version_info.minor), ((3, 14), 14))
        self.assertRegex(repr(sys.version_info), r"^sys.version_info\(major=3, minor=14, ")
        self.assertRaises(TypeError, type(sys.version_info), range(5))
        self.assertEqual(pickle.loads(pickle.dumps(tuple(sys.float_info)))[0], sys.float_info.max)

    def test_exit_arguments(self):
        for args, code in [((), None), ((3,), 3), (((3,),), 3), (((1, 2),), (1, 2))]:
            with self.assertRaises(SystemExit) as caught:
                sys.exit(*args)
            self.assertEqual(caught.exception.code, code)

    def test_handled_exception(self):
        try:
            raise KeyError(1)
        except KeyError as error:
            self.assertEqual(sys.exc_info(), (KeyError, error, error.__traceback__))
        self.assertIsNone(sys.exception())

    def test_excepthook_prints_the_chain(self):
        error = ValueError("outer")
        error.__cause__ = KeyError("inner")
        with contextlib.redirect_stderr(io.StringIO()) as output:
            sys.excepthook(ValueError, error, None)
        self.assertRegex(output.getvalue(), r"(?s)KeyError.*inner.*direct cause.*ValueError.*outer")

    def test_recursion_limit_must_exceed_the_depth(self):
        self.assertRaises(RecursionError, sys.setrecursionlimit, 1)
        self.assertRaises(ValueError, sys.setrecursionlimit, 0)


class WarningTest(unittest.TestCase):
    def count_shown(self, action):
        with warnings.catch_warnings(record=True, action=action) as shown:
            for _ in range(2):
                warnings.warn("same")
                warnings.warn("same")
        return len(shown)

    def test_actions(self):
        counts = {action: self.count_shown(action) for action in ("always", "default", "once", "ignore")}
        self.assertEqual(counts, {"always": 4, "default": 2, "once": 1, "ignore": 0})
        self.assertRaises(UserWarning, self.count_shown, "error")

    def test_stack_level_blames_the_caller(self):
        def deprecated():
            warnings.warn("old", DeprecationWarning, stacklevel=2)

        with self.assertWarns(DeprecationWarning) as caught:
            line = deprecated() or sys._getframe().f_lineno
        self.assertEqual((caught.filename, caught.lineno), (__file__, line))

    def test_category_must_be_a_warning(self):
        self.assertRaisesRegex(TypeError, "must be a Warning subclass", warnings.warn, "text", ValueError)


class LockTest(unittest.TestCase):
    def test_lock(self):
        lock = threading.Lock()
        with lock:
            self.assertEqual((lock.locked(), lock.acquire(False), lock.acquire(timeout=0.001)), (True, False, False))
        self.assertRaises(RuntimeError, lock.release)
        self.assertRaises(ValueError, lock.acquire, False, 1)

    def test_reentrant_lock(self):
        lock = _thread.RLock()
        with lock, lock:
            self.assertFalse(threading.Condition(lock).wait(0.001))
            self.assertEqual(lock._recursion_count(), 2)
        self.assertRaises(RuntimeError, lock.release)


class SignalTest(unittest.TestCase):
    def test_raised_signal_runs_its_handler(self):
        received = []
        previous = signal.signal(signal.SIGUSR1, lambda number, frame: received.append(number))
        self.addCleanup(signal.signal, signal.SIGUSR1, previous)
        signal.raise_signal(signal.SIGUSR1)
        self.assertEqual(received, [signal.SIGUSR1])
