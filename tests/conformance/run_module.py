"""Runs one module of CPython's test suite, and writes each test's outcome to a file as soon as it is known.

usage: taipan run_module.py SUITE_FOLDER MODULE RESULTS_FILE [SEED]
"""

import doctest
import importlib
import importlib.machinery
import importlib.util
import os
import random
import sys
import unittest

# The tests import these, and Taipan does not ship them; they come from the folder that holds the suite.
BORROWED_MODULES = {"_pydecimal", "dbm"}


class SuiteFinder:
    def __init__(self, suite):
        self.suite = suite

    def find_spec(self, name, path=None, target=None):
        if name == "test":
            return importlib.util.spec_from_file_location(name, os.path.join(self.suite, "__init__.py"))
        if name in BORROWED_MODULES:
            return importlib.machinery.PathFinder.find_spec(name, [os.path.dirname(self.suite)])
        return None


def disarm_rustpython_marks():
    """RustPython's copy of the suite marks the tests that it fails. Here they run like any other."""

    def unchanged(test):
        return test

    def disarmed(decorator):
        return lambda *args, **kwargs: unchanged if "RUSTPYTHON" in f"{args}{kwargs}" else decorator(*args, **kwargs)

    unittest.skip, unittest.skipIf, unittest.skipUnless = map(
        disarmed, (unittest.skip, unittest.skipIf, unittest.skipUnless)
    )
    unittest.expectedFailure = unittest.expectedSuccess = unchanged
    unittest.expectedFailureIf = unittest.expectedFailureIfWindows = lambda *args, **kwargs: unchanged
    # Its checker inverts the result of an example with this flag, so the flag gets no bit.
    doctest.OPTIONFLAGS_BY_NAME["EXPECTED_FAILURE"] = 0


class RecordingResult(unittest.TestResult):
    """Writes `outcome<TAB>test<TAB>detail` lines, unbuffered, so that a crash loses none."""

    def __init__(self, file):
        super().__init__()
        self.descriptor = os.open(file, os.O_WRONLY | os.O_CREAT | os.O_APPEND)

    def record(self, outcome, test, detail=""):
        fields = (outcome, test.id().removeprefix("test."), detail[:200])
        line = "\t".join(" ".join(field.split()) for field in fields) + "\n"
        os.write(self.descriptor, line.encode("utf-8", "backslashreplace"))

    def startTest(self, test):
        super().startTest(test)
        self.record("start", test)

    def addSuccess(self, test):
        self.record("pass", test)

    def addSkip(self, test, reason):
        self.record("skip", getattr(test, "test_case", test))

    def addError(self, test, error):
        self.record("fail", test, f"{error[0].__name__}: {error[1]}")

    addFailure = addError

    def addSubTest(self, test, subtest, error):
        if error is not None:
            self.addError(test, error)


def skip_endless_tests(tests, module):
    with open(os.path.join(os.path.dirname(__file__), "endless.txt")) as file:
        listed = [line.strip().split(".") for line in file if line.startswith(f"{module}.")]
    for _, class_name, name in listed:
        case = getattr(tests, class_name, None)
        if hasattr(case, name):
            setattr(case, name, unittest.skip("does not end")(getattr(case, name)))


def main(suite, module, results_file, seed=None):
    sys.dont_write_bytecode = True
    sys.meta_path.insert(0, SuiteFinder(suite))
    disarm_rustpython_marks()
    support = importlib.import_module("test.support")
    support.use_resources = {}
    support.verbose = 0
    if seed is not None:
        random.seed(int(seed))
    try:
        tests = importlib.import_module(f"test.{module}")
    except unittest.SkipTest:
        return
    skip_endless_tests(tests, module)
    unittest.defaultTestLoader.loadTestsFromModule(tests).run(RecordingResult(results_file))


if __name__ == "__main__":
    main(*sys.argv[1:])
