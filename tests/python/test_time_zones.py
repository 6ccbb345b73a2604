"""zoneinfo, on zone files that the tests write."""

import io
import os
import pickle
import struct
import tempfile
import unittest
import zoneinfo
from datetime import UTC, datetime, time, timedelta


def zone_file(rule, changes=(), kinds=((0, 0, 0),), names=b"UTC\0"):
    """`changes` are (moment, kind); a kind is (offset, is summer time, start of its name)."""
    header = b"TZif2" + bytes(15)
    empty = header + struct.pack(">6l", 0, 0, 0, 0, 1, 1) + bytes(7)
    body = struct.pack(">6l", 0, 0, 0, len(changes), len(kinds), len(names))
    body += b"".join(struct.pack(">q", moment) for moment, _ in changes) + bytes(kind for _, kind in changes)
    body += b"".join(struct.pack(">lbb", *kind) for kind in kinds) + names
    return empty + header + body + f"\n{rule}\n".encode()


def zone(*args, **options):
    return zoneinfo.ZoneInfo.from_file(io.BytesIO(zone_file(*args, **options)))


class Zones(unittest.TestCase):
    def test_a_rule_gives_gaps_and_folds(self):
        paris = zone("CET-1CEST,M3.5.0,M10.5.0/3")
        hours = lambda *fields, fold: datetime(*fields, fold=fold, tzinfo=paris).utcoffset() / timedelta(hours=1)
        self.assertEqual([hours(2040, 3, 25, 2, 30, fold=fold) for fold in (0, 1)], [1, 2])
        self.assertEqual([hours(2040, 10, 28, 2, 30, fold=fold) for fold in (0, 1)], [2, 1])
        repeated = datetime(2040, 10, 28, 1, 30, tzinfo=UTC).astimezone(paris)
        self.assertEqual((repeated.hour, repeated.fold, repeated.tzname()), (2, 1, "CET"))

    def test_summer_spans_new_year_in_the_south(self):
        sydney = zone("AEST-10AEDT,M10.1.0,M4.1.0/3")
        self.assertEqual([datetime(2040, month, 1, tzinfo=sydney).tzname() for month in (1, 7, 12)], ["AEDT", "AEST", "AEDT"])

    def test_history_comes_before_the_rule(self):
        kinds = [(1800, 0, 0), (3600, 0, 4), (10800, 1, 8)]
        island = zone("<+01>-1", [(0, 1), (10**8, 2), (2 * 10**8, 1)], kinds, b"LMT\0+01\0+03\0")
        moments = [datetime(year, 6, 1, tzinfo=island) for year in (1960, 1971, 1974, 2040)]
        self.assertEqual([(m.tzname(), m.dst().seconds) for m in moments], [("LMT", 0), ("+01", 0), ("+03", 7200), ("+01", 0)])
        self.assertIsNone(time(tzinfo=island).utcoffset())

    def test_zones_are_shared_and_pickled_by_key(self):
        with tempfile.TemporaryDirectory() as folder:
            with open(os.path.join(folder, "Nowhere"), "wb") as file:
                file.write(zone_file("UTC0"))
            zoneinfo.reset_tzpath([folder])
            self.addCleanup(zoneinfo.reset_tzpath)
            shared = zoneinfo.ZoneInfo("Nowhere")
            self.assertIs(pickle.loads(pickle.dumps(shared)), shared)
            self.assertIsNot(zoneinfo.ZoneInfo.no_cache("Nowhere"), shared)
            self.assertEqual((repr(shared), time(tzinfo=shared).tzname()), ("zoneinfo.ZoneInfo(key='Nowhere')", "UTC"))
            self.assertRaises(zoneinfo.ZoneInfoNotFoundError, zoneinfo.ZoneInfo, "Elsewhere")

    def test_bad_files(self):
        self.assertRaises(ValueError, zoneinfo.ZoneInfo.from_file, io.BytesIO(b"not a zone"))
        self.assertRaises(ValueError, zone, "CET-1CEST,M13.1.0,M10.5.0")

    def test_a_subclass_shares_its_own_instances(self):
        class Loaded(zoneinfo.ZoneInfo):
            pass

        self.addCleanup(zoneinfo.reset_tzpath)
        self.addCleanup(zoneinfo.ZoneInfo.clear_cache)
        with tempfile.TemporaryDirectory() as folder:
            with open(os.path.join(folder, "Here"), "wb") as file:
                file.write(zone_file("UTC0"))
            zoneinfo.reset_tzpath([folder])
            plain, own = zoneinfo.ZoneInfo("Here"), Loaded("Here")
            self.assertIs(Loaded("Here"), own)
            Loaded.clear_cache()
            self.assertIsNot(Loaded("Here"), own)
            self.assertIs(zoneinfo.ZoneInfo("Here"), plain)
        self.assertRaises(AttributeError, setattr, plain, "note", 1)


if __name__ == "__main__":
    unittest.main()
