"""A JavaScript Date, as an embedded interpreter sees it."""

from datetime import UTC, datetime, timedelta

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


class Date(datetime):
    """An aware datetime that also has the members of its Date. What is derived or copied from it is a plain one."""

    __slots__ = ("_javascript",)

    def __new__(cls, *args, **kwargs):
        return datetime(*args, **kwargs)

    def _plain(self):
        return datetime.combine(self.date(), self.timetz())

    def __getattr__(self, name):
        if not name.startswith("_") and hasattr(self._javascript, name):
            return getattr(self._javascript, name)
        raise AttributeError(f"'datetime.datetime' object has no attribute {name!r}", name=name, obj=self)

    def __repr__(self):
        return repr(self._plain())

    def __reduce_ex__(self, protocol):
        return self._plain().__reduce_ex__(protocol)


def from_javascript(javascript, milliseconds):
    moment = _EPOCH + timedelta(milliseconds=milliseconds)
    fields = moment.year, moment.month, moment.day, moment.hour, moment.minute, moment.second, moment.microsecond
    date = datetime.__new__(Date, *fields, UTC)
    date._javascript = javascript
    return date
