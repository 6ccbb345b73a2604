import _pydatetime as reference
import datetime as native
import pickle
import random
import unittest
from datetime import UTC, date, datetime, time, timedelta, timezone


def observations(module, rng):
    """What one seeded set of operations gives, as text."""
    zone = module.timezone(module.timedelta(minutes=rng.randrange(-1400, 1400)))
    moment = module.datetime.fromtimestamp(rng.uniform(-2e9, 4e9), zone)
    delta = module.timedelta(days=rng.randrange(-9999, 9999), microseconds=rng.randrange(10**12))
    results = [
        moment + delta,
        (moment - delta).astimezone(module.UTC).isoformat(timespec="milliseconds"),
        moment.timestamp(),
        tuple(moment.isocalendar()),
        tuple(moment.utctimetuple()),
        moment.ctime(),
        moment.strftime("%F %j %f %z %:z %Z %%z"),
        moment.date() - delta,
        moment.timetz(),
        moment.__reduce_ex__(4)[1][0],
        delta * rng.random(),
        divmod(delta, module.timedelta(hours=7))[0],
        delta.total_seconds(),
    ]
    return [str(result) for result in results]


class DateTimeTest(unittest.TestCase):
    def test_agrees_with_the_pure_python_module(self):
        for seed in range(40):
            self.assertEqual(observations(native, random.Random(seed)), observations(reference, random.Random(seed)))

    def test_iso_formats(self):
        for text in ["2020-12-31T00:00Z", "20201231T000000+0000", "2020-W53-4 00:00:00,0-00", "2020-12-30T24:00:00 +00:00"]:
            self.assertEqual(datetime.fromisoformat(text), datetime(2020, 12, 31, tzinfo=UTC))
        for text in ["2020-1-1", "2021-W53-1", "2020-12-31T", "2020-12-31T1230:00", "2020-02-30"]:
            self.assertRaises(ValueError, datetime.fromisoformat, text)

    def test_limits(self):
        self.assertRaises(OverflowError, date.max.__add__, timedelta(1))
        self.assertRaises(OverflowError, timedelta, 10**9)
        self.assertRaisesRegex(ValueError, "hour must be in 0..23, not 24", time, 24)
        self.assertEqual(timedelta.max // timedelta.resolution, 86400 * 10**15 - 1)

    def test_naive_and_aware_do_not_mix(self):
        naive = datetime(2000, 1, 1)
        aware = naive.replace(tzinfo=UTC)
        self.assertNotEqual(naive, aware)
        self.assertRaises(TypeError, naive.__lt__, aware)
        self.assertIn(aware.astimezone(timezone(timedelta(hours=5))), {aware})

    def test_subclasses_and_pickles(self):
        class Day(date):
            pass

        self.assertIs(type(Day(2000, 1, 1) + timedelta(1)), Day)
        values = [date.max, time(1, fold=1), datetime(2000, 1, 1, tzinfo=timezone.min, fold=1), timedelta.min]
        self.assertEqual(repr(pickle.loads(pickle.dumps(values))), repr(values))


if __name__ == "__main__":
    unittest.main()
