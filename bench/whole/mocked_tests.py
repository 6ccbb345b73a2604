"""Runs a suite of small tests that patch, log and parse arguments."""

import argparse
import io
import logging
import unittest
from unittest import mock

log = logging.getLogger("shop")


class Gateway:
    def charge(self, account, amount):
        raise ConnectionError


def checkout(gateway, arguments):
    parser = argparse.ArgumentParser(prog="checkout")
    parser.add_argument("account")
    parser.add_argument("--price", type=float, action="append", default=[])
    options = parser.parse_args(arguments)
    log.warning("charging %s for %d items", options.account, len(options.price))
    return gateway.charge(options.account, sum(options.price))


def make_test(number):
    def test(self):
        with mock.patch.object(Gateway, "charge", return_value=number) as charge, self.assertLogs(log) as logs:
            self.assertEqual(checkout(Gateway(), ["ann", *["--price", "1.5"] * (number % 5)]), number)
        charge.assert_called_once_with("ann", 1.5 * (number % 5))
        self.assertRegex(logs.output[0], r"charging \w+ for \d items")

    return test


Checkout = type("Checkout", (unittest.TestCase,), {f"test_{number}": make_test(number) for number in range(600)})
result = unittest.TextTestRunner(stream=io.StringIO()).run(unittest.defaultTestLoader.loadTestsFromTestCase(Checkout))
print(result.testsRun, result.wasSuccessful())
