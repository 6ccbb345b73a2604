"""Stands in for CPython's tkinter until that has been found."""

__import__("_tk_library").become(__name__, "tkinter", "__init__.py")
