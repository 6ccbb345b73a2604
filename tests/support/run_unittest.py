"""Runs one file of tests/python and prints the counts that scripts/test.js reads."""

import importlib
import os
import sys
import unittest


def main(file):
    folder, name = os.path.split(file)
    sys.path[0] = folder
    module = importlib.import_module(name.removesuffix(".py"))
    result = unittest.TextTestRunner().run(unittest.defaultTestLoader.loadTestsFromModule(module))
    # Failed subtests count once, as the test that holds them.
    problems = [test for test, _ in result.failures + result.errors] + result.unexpectedSuccesses
    failed = len({getattr(test, "test_case", test).id() for test in problems})
    print(f"\n# pass {max(0, result.testsRun - failed - len(result.skipped))}\n# fail {failed}")
    sys.exit(not result.wasSuccessful() or not (result.testsRun or result.skipped))


if __name__ == "__main__":
    main(sys.argv[1])
