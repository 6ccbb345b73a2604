"""The ZoneInfo class behind the zoneinfo package."""

import bisect
import calendar
import re
import weakref
from collections import namedtuple
from datetime import date, datetime, timedelta, tzinfo

_DAY = 86400
_HOUR = 3600
_EPOCH_ORDINAL = date(1970, 1, 1).toordinal()
_RECENT_LIMIT = 8

_NAME = r"([A-Za-z]+|<[A-Za-z0-9+-]+>)"
_CLOCK = r"([+-]?\d{1,3}(?::\d\d(?::\d\d)?)?)"
_CHANGE = rf",(J?\d{{1,3}}|M\d{{1,2}}\.\d\.\d)(?:/{_CLOCK})?"
_RULE = rf"{_NAME}{_CLOCK}(?:{_NAME}{_CLOCK}?{_CHANGE}{_CHANGE})?"

# A stretch of time with one offset. `seconds` is `offset` as a number.
_Period = namedtuple("_Period", "seconds offset saving name")


def _period(seconds, saving, name):
    return _Period(seconds, timedelta(seconds=seconds), timedelta(seconds=saving), name.strip("<>"))


def _wall_seconds(moment):
    return (moment.toordinal() - _EPOCH_ORDINAL) * _DAY + moment.hour * _HOUR + moment.minute * 60 + moment.second


def _clock_seconds(text, max_hours):
    hours, minutes, seconds = [*map(int, text.lstrip("+-").split(":")), 0, 0][:3]
    if hours > max_hours or minutes > 59 or seconds > 59:
        raise ValueError(f"time {text} is out of range")
    return (hours * _HOUR + minutes * 60 + seconds) * (-1 if text.startswith("-") else 1)


class _Timeline:
    """Periods, and the UTC moments between them: period n ends at change n."""

    def __init__(self, periods, changes):
        self.periods = periods
        self.changes = changes
        # A wall time that is skipped or repeated belongs to the earlier period, unless its fold is 1.
        around = [(change, periods[n].seconds, periods[n + 1].seconds) for n, change in enumerate(changes)]
        self.wall_changes = [[change + pick(old, new) for change, old, new in around] for pick in (max, min)]

    def at_wall_time(self, seconds, fold):
        return self.periods[bisect.bisect_right(self.wall_changes[fold], seconds)]

    def at_utc(self, seconds):
        """Returns the period, and whether its wall time has occurred once already."""
        index = bisect.bisect_right(self.changes, seconds)
        period = self.periods[index]
        repeated = self.periods[index - 1].seconds - period.seconds if index else 0
        return period, repeated > 0 and seconds - self.changes[index - 1] < repeated


class _YearlyChange:
    """A day and a wall time in each year, in one of POSIX's three notations."""

    def __init__(self, day, clock):
        self.notation = day[0] if day[0] in "JM" else ""
        self.numbers = [int(part) for part in day.lstrip("JM").split(".")]
        limits = {"M": [(1, 12), (1, 5), (0, 6)], "J": [(1, 365)], "": [(0, 365)]}[self.notation]
        if not all(low <= number <= high for number, (low, high) in zip(self.numbers, limits)):
            raise ValueError(f"date {day} is out of range")
        self.clock = _clock_seconds(clock or "2", 167)

    def wall_seconds(self, year):
        return (self._ordinal(year) - _EPOCH_ORDINAL) * _DAY + self.clock

    def _ordinal(self, year):
        if self.notation == "M":
            month, week, weekday = self.numbers
            first = date(year, month, 1)
            day = (weekday - first.isoweekday()) % 7 + 7 * (week - 1)
            return first.toordinal() + (day if day < calendar.monthrange(year, month)[1] else day - 7)
        (day,) = self.numbers
        if self.notation == "J":  # counts from 1, and never counts 29 February
            day -= 0 if calendar.isleap(year) and day >= 60 else 1
        return date(year, 1, 1).toordinal() + day


class _Rule:
    """A POSIX TZ string, which describes the years after a file's last change."""

    def __init__(self, text):
        self.timelines = {}
        try:
            self._parse(text)
        except ValueError as error:
            raise ValueError(f"Invalid TZ string {text!r}: {error}") from None

    def _parse(self, text):
        match = re.fullmatch(_RULE, text, re.ASCII)
        if match is None:
            raise ValueError("not in POSIX's format")
        name, offset, summer_name, summer_offset, *changes = match.groups()
        standard = -_clock_seconds(offset, 24)
        self.standard = _period(standard, 0, name)
        self.summer = None
        if summer_name:
            summer = -_clock_seconds(summer_offset, 24) if summer_offset else standard + _HOUR
            self.summer = _period(summer, summer - standard, summer_name)
            self.start, self.end = _YearlyChange(*changes[:2]), _YearlyChange(*changes[2:])

    def around(self, year):
        """The timeline of the year and its neighbours, since a change can fall just across New Year."""
        if self.summer is None:
            return _Timeline([self.standard], [])
        if year not in self.timelines:
            events = {}
            for near in range(max(year - 1, 1), min(year + 1, 9999) + 1):
                events[self.start.wall_seconds(near) - self.standard.seconds] = self.summer
                events[self.end.wall_seconds(near) - self.summer.seconds] = self.standard
            changes = sorted(events)
            first = self.standard if events[changes[0]] is self.summer else self.summer
            self.timelines[year] = _Timeline([first, *map(events.get, changes)], changes)
        return self.timelines[year]


def _savings(kinds, offsets, is_summer):
    """A file says only whether a period is summer time. By how much is taken from a standard period beside it."""
    savings = [0] * len(offsets)
    for position, kind in enumerate(kinds):
        if is_summer[kind] and not savings[kind] and position > 0:
            neighbours = (other for other in kinds[position - 1 : position + 2 : 2] if not is_summer[other])
            savings[kind] = next(filter(None, (offsets[kind] - offsets[other] for other in neighbours)), 0)
    return [saving or (_HOUR if summer else 0) for saving, summer in zip(savings, is_summer)]


# ZoneInfo's own shared instances. Each subclass has a `_weak_cache` instead.
_shared = weakref.WeakValueDictionary()
# Those that were asked for last, oldest first, which are kept alive.
_recent = {}


def _cache_of(cls):
    return _shared if cls is ZoneInfo else cls._weak_cache


def _note_use(key, zone):
    _recent.pop(key, None)
    _recent[key] = zone
    if len(_recent) > _RECENT_LIMIT:
        _recent.pop(next(iter(_recent)), None)


class ZoneInfo(tzinfo):
    """A time zone from the IANA database."""

    __module__ = "zoneinfo"
    __slots__ = ("_key", "_file", "_is_shared", "_rule", "_history", "_is_fixed", "__weakref__")

    def __init_subclass__(cls, **options):
        super().__init_subclass__(**options)
        cls._weak_cache = weakref.WeakValueDictionary()

    def __new__(cls, key):
        cache = _cache_of(cls)
        zone = cache.get(key)
        if zone is None:
            # Another thread may load the same zone meanwhile, and both must get one object.
            zone = cache.setdefault(key, cls.no_cache(key))
        if not isinstance(zone, cls):
            raise RuntimeError(f"Unexpected instance of {type(zone).__name__} in {cls.__name__} weak cache for key {key!r}")
        zone._is_shared = True
        if cls is ZoneInfo:
            _note_use(key, zone)
        return zone

    @classmethod
    def no_cache(cls, key):
        """Return a new instance for the key, apart from the shared one."""
        # The package imports this module, so its own are imported late.
        from zoneinfo import _common, _tzpath

        path = _tzpath.find_tzfile(key)
        with _common.load_tzdata(key) if path is None else open(path, "rb") as file:
            zone = cls.from_file(file, key)
        zone._file = None
        return zone

    @classmethod
    def from_file(cls, file_obj, /, key=None):
        """Return a new instance for the data in a binary TZif file."""
        from zoneinfo import _common

        kinds, changes, offsets, is_summer, names, rule = _common.load_data(file_obj)
        if not all(0 <= kind < len(offsets) for kind in kinds):
            raise ValueError("Invalid transition index found while reading")
        periods = list(map(_period, offsets, _savings(kinds, offsets, is_summer), names))
        if not periods and not rule:
            raise ValueError("No time zone information found.")
        earliest = [period for period, summer in zip(periods, is_summer) if not summer][:1] or periods[:1]
        zone = super().__new__(cls)
        zone._key, zone._file, zone._is_shared = key, repr(file_obj), False
        zone._rule = _Rule(rule.decode()) if rule else None
        zone._history = _Timeline(earliest + [periods[kind] for kind in kinds], list(changes))
        zone._is_fixed = len(periods) <= 1 and (zone._rule is None or zone._rule.summer is None)
        return zone

    @classmethod
    def clear_cache(cls, *, only_keys=None):
        """Forget the shared instances, or those of some keys."""
        cache = _cache_of(cls)
        for key in list(cache) if only_keys is None else only_keys:
            cache.pop(key, None)
            if cls is ZoneInfo:
                _recent.pop(key, None)

    @property
    def key(self):
        return self._key

    def _timeline(self, seconds, year):
        """`seconds` may be wall time or UTC: for a day after the last change, the rule and the history agree."""
        changes = self._history.changes
        is_past_history = not changes or seconds > changes[-1] + _DAY
        return self._rule.around(year) if self._rule and is_past_history else self._history

    def _period_at(self, moment):
        if moment is None:
            return self._timeline(0, 1970).periods[0] if self._is_fixed else _Period(None, None, None, None)
        seconds = _wall_seconds(moment)
        return self._timeline(seconds, moment.year).at_wall_time(seconds, moment.fold)

    def utcoffset(self, dt, /):
        return self._period_at(dt).offset

    def dst(self, dt, /):
        return self._period_at(dt).saving

    def tzname(self, dt, /):
        return self._period_at(dt).name

    def fromutc(self, dt, /):
        if not isinstance(dt, datetime):
            raise TypeError("fromutc: argument must be a datetime")
        if dt.tzinfo is not self:
            raise ValueError("fromutc: dt.tzinfo is not self")
        seconds = _wall_seconds(dt)
        period, is_repeat = self._timeline(seconds, dt.year).at_utc(seconds)
        return (dt + period.offset).replace(fold=int(is_repeat))

    def __str__(self):
        return repr(self) if self._key is None else str(self._key)

    def __repr__(self):
        name = "zoneinfo.ZoneInfo" if type(self) is ZoneInfo else type(self).__name__
        return f"{name}.from_file({self._file})" if self._key is None else f"{name}(key={self._key!r})"

    def __reduce__(self):
        if self._file is not None:
            import pickle

            raise pickle.PicklingError("Cannot pickle a ZoneInfo file from a file stream.")
        return type(self)._unpickle, (self._key, self._is_shared)

    @classmethod
    def _unpickle(cls, key, is_shared, /):
        return cls(key) if is_shared else cls.no_cache(key)
