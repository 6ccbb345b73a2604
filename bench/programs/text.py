"""Strings: building, splitting, scanning by character, regular expressions and JSON. BENCH_SCALE multiplies the sizes."""

import json
import os
import re

import pyperf

SCALE = int(os.environ.get("BENCH_SCALE", "1"))
LINES = [f"2026-01-{n % 28 + 1:02} GET /items/{n * 37 % 1000}?page={n % 9} {200 + n % 5} café" for n in range(20_000 * SCALE)]


def build(count):
    text = ""
    for n in range(count):
        text += f"{n:>6} {n / 8:.2f} " + "%s=%d;" % ("key", n) + str(n)
    return len(text)


def split():
    total = 0
    for line in LINES:
        date, method, target, status, _ = line.split()
        if target.startswith("/items/") and method.lower() == "get":
            total += int(status) + len("/".join(date.split("-")) + target.partition("?")[0].replace("items", "i"))
    return total


def scan():
    digits = 0
    for line in LINES:
        for character in line:
            if character.isdigit() or character in "-/":
                digits += ord(character)
    return digits


def search():
    pattern = re.compile(r"/items/(\d+)\?page=(\d)")
    return sum(int(pattern.search(line)[1]) + len(re.sub(r"\s+", "", line)) for line in LINES)


def round_trip(records):
    return len(json.loads(json.dumps(records)))


runner = pyperf.Runner()
runner.bench_func("string_building", build, 50_000 * SCALE)
runner.bench_func("string_methods", split)
runner.bench_func("string_scan", scan)
runner.bench_func("regex", search)
runner.bench_func("json", round_trip, [{"id": n, "line": line, "tags": [n / 4, None]} for n, line in enumerate(LINES)])
