"""What an interpreter that is embedded in a JavaScript program can ask of it."""

try:
    from _taipan import JavaScriptError, wait
except ImportError:
    raise ImportError("the taipan module is for Python that is embedded in JavaScript", name=__name__) from None

__all__ = ["JavaScriptError", "wait"]
