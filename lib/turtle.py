"""Stands in for CPython's turtle until that has been found."""

__import__("_tk_library").become(__name__, "turtle.py")
