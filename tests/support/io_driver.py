"""Plays scripts of file operations and reports what each one gave, so that two interpreters can be compared."""
import io
import json
import os
import sys
import tempfile


def make_stream(script, path):
    content = bytes(script["content"])
    if script["mode"] == "BytesIO":
        return io.BytesIO(content)
    if script["mode"] == "StringIO":
        return io.StringIO(content.decode(), script["options"]["newline"])
    with open(path, "wb") as file:
        file.write(content)
    stream = open(path, script["mode"], **script["options"])
    if "b" not in script["mode"]:
        stream._CHUNK_SIZE = script["chunkSize"]
    return stream


def perform(stream, marks, name, *arguments):
    # Text positions are opaque, so they are compared by what is found on going back to them.
    if name == "mark":
        marks.append(stream.tell())
    elif name == "return":
        stream.seek(marks[arguments[0] % len(marks)])
    elif name == "write":
        stream.write(arguments[0] if isinstance(arguments[0], str) else bytes(arguments[0]))
    elif name == "readinto":
        target = bytearray(arguments[0])
        return target[: stream.readinto(target)]
    elif name == "next":
        return next(stream, None)
    else:
        return getattr(stream, name)(*arguments)


def play(script, path):
    results, marks = [], [0]
    with make_stream(script, path) as stream:
        for step in script["steps"]:
            try:
                result = perform(stream, marks, *step)
            except (OSError, ValueError):
                return results + ["error"]
            results.append(list(result) if isinstance(result, (bytes, bytearray)) else result)
        if script["mode"].endswith("IO"):
            value = stream.getvalue()
            return results + [value if isinstance(value, str) else list(value)]
    with open(path, "rb") as file:
        return results + [list(file.read())]


def main(scripts):
    with tempfile.TemporaryDirectory() as folder:
        return [play(script, os.path.join(folder, "file")) for script in scripts]


if __name__ == "__main__":
    json.dump(main(json.load(sys.stdin)), sys.stdout)
