"""What `sysconfig` knows about this installation."""

from _sysconfigdata import build_time_vars

__all__ = ["build_time_vars"]
