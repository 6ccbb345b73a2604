"""Reading and writing lines, and whole small files. The `pyio` rows run the library's pure-Python `io` on less data."""

import _pyio
import os
import tempfile

import pyperf

MEGABYTE = 1_000_000
ASCII_LINE = "2024-05-17T10:{:05} GET /items/page?sort=name 200 a plain line of a log\n"
MIXED_LINE = "2024-05-17T10:{:05} GET /café/crème?sort=größe 200 日本語のテキスト, a log\n"


def make_file(path, template, size):
    block = "".join(template.format(number) for number in range(1000)).encode()
    with open(path, "wb") as file:
        for _ in range(size // len(block)):
            file.write(block)
    return path


def read_lines(opener, path):
    characters = 0
    with opener(path, encoding="utf-8") as file:
        for line in file:
            characters += len(line)
    return characters


def write_lines(opener, path, lines, rounds):
    with opener(path, "w", encoding="utf-8") as file:
        for _ in range(rounds):
            for line in lines:
                file.write(line)
    return os.path.getsize(path)


def read_small_files(path):
    characters = 0
    for _ in range(10_000):
        with open(path, encoding="utf-8") as file:
            characters += len(file.read())
    return characters


runner = pyperf.Runner()
with tempfile.TemporaryDirectory() as folder:
    path = os.path.join(folder, "data")
    lines = [ASCII_LINE.format(number) for number in range(1000)]
    runner.bench_func("read_lines_ascii", read_lines, open, make_file(path, ASCII_LINE, 100 * MEGABYTE))
    runner.bench_func("read_lines_utf8", read_lines, open, make_file(path, MIXED_LINE, 100 * MEGABYTE))
    runner.bench_func("write_lines", write_lines, open, path, lines, 500)
    with open(path, "w") as small:
        small.writelines(lines[:10])
    runner.bench_func("small_files", read_small_files, path)
    runner.bench_func("pyio_read_lines", read_lines, _pyio.open, make_file(path, ASCII_LINE, 2 * MEGABYTE))
    runner.bench_func("pyio_write_lines", write_lines, _pyio.open, path, lines, 20)
