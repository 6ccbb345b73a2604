import os
import time
import unittest
from unittest import mock


class Calendar(unittest.TestCase):
    def test_gmtime(self):
        self.assertEqual(tuple(time.gmtime(951782400)), (2000, 2, 29, 0, 0, 0, 1, 60, 0))
        self.assertEqual(tuple(time.gmtime(-0.5)), (1969, 12, 31, 23, 59, 59, 2, 365, 0))

    def test_strftime(self):
        moment = time.gmtime(1609506309)
        self.assertEqual(time.strftime("%c|%G-W%V-%u|%U %W %j|%I%p|%-d", moment), "Fri Jan  1 13:05:09 2021|2020-W53-5|00 00 001|01PM|1")

    def test_fields_are_checked(self):
        with self.assertRaisesRegex(ValueError, "month out of range"):
            time.asctime((2000, 13, 1, 0, 0, 0, 0, 1, 0))


@unittest.skipUnless(hasattr(time, "tzset"), "needs tzset")
class Zones(unittest.TestCase):
    def use(self, zone):
        self.addCleanup(time.tzset)
        self.enterContext(mock.patch.dict(os.environ, TZ=zone))
        time.tzset()

    def test_the_repeated_hour(self):
        self.use("EST5EDT,M3.2.0,M11.1.0")
        self.assertEqual((time.tzname, time.timezone, time.altzone), (("EST", "EDT"), 18000, 14400))
        for seconds, name in [(1636263000, "EDT"), (1636266600, "EST")]:
            local = time.localtime(seconds)
            self.assertEqual(time.strftime("%H:%M %Z", local), "01:30 " + name)
            self.assertEqual(time.mktime(local), seconds)

    def test_southern_summer(self):
        self.use("AEST-10AEDT,M10.1.0,M4.1.0/3")
        self.assertEqual(time.strftime("%z", time.localtime(1609459200)), "+1100")

    @unittest.skipUnless(os.path.exists("/usr/share/zoneinfo/Europe/London"), "needs zone files")
    def test_zone_file(self):
        self.use("Europe/London")
        self.assertEqual([time.localtime(t).tm_zone for t in (0, 1609459200, 4118000000)], ["BST", "GMT", "BST"])
