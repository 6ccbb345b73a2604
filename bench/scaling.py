"""Runs one workload once: `scaling.py NAME SIZE`. bench/scaling.js reads the line that it prints."""

import sys

from pyperf import peak_kilobytes, perf_counter


def scrambled(count):
    return (n * 7919 % 1_000_000_007 * 31 % 100_000_007 for n in range(count))


def int_list(count):
    items = []
    for n in range(count):
        items.append(n * 2)
    evens = [item for item in items[::-1] if item % 4 == 0]
    while len(items) > len(evens):
        items.pop()
    return sum(items) + sum(evens)


def float_list(count):
    items = [n * 0.5 + 0.25 for n in range(count)]
    for index in range(count):
        items[index] *= 2.0
    return int(sum(items))


def tuple_list(count):
    rows = [(n, n % 7, "row") for n in range(count)]
    return sum(first * second for first, second, _ in rows)


def nested_list(count):
    rows = []
    for n in range(count // 2):
        row = []
        row.append(n)
        row.append(n % 7)
        rows.append(row)
    return sum(row[1] for row in rows)


def queue_list(count):
    items = list(range(count // 20))
    total = 0
    while items:
        total += items.pop(0)
    return total


def int_dict(count):
    table = {}
    for key in scrambled(count):
        table[key] = key % 100
    for key in scrambled(count // 2):
        table.pop(key, None)
    return sum(table.values())


def str_dict(count):
    table = {}
    for n in range(count):
        table[f"customer-{n}"] = n % 100
    return sum(table[f"customer-{n}"] for n in range(0, count, 2))


def tuple_dict(count):
    table = {divmod(n, 1000): n % 100 for n in range(count)}
    return sum(table[n // 1000, n % 1000] for n in range(count))


def records(count):
    rows = [{"id": n, "kind": "row", "size": n % 100} for n in range(count // 2)]
    return sum(row["size"] for row in rows)


def int_set(count):
    first = set(scrambled(count))
    second = {key for key in first if key % 3}
    return len(first - second) + len(first & second)


def str_set(count):
    seen = set()
    for key in scrambled(count):
        seen.add(str(key))
    return len(seen) + sum(str(n) in seen for n in range(count))


def str_append(count):
    text = ""
    for n in range(count):
        text += "word "
        text += str(n % 10)
    return len(text) + text.count("7")


def str_join(count):
    text = "\n".join([f"{n},name {n % 1000},{n % 7}" for n in range(count)])
    return sum(len(line.split(",")[1]) for line in text.splitlines())


def str_buffer(count):
    from io import StringIO

    buffer = StringIO()
    for n in range(count):
        buffer.write("word ")
        buffer.write(str(n))
    return len(buffer.getvalue())


def bytes_list(count):
    pieces = [b"line %d" % n for n in range(count)]
    return len(b"\n".join(pieces))


def deque_queue(count):
    from collections import deque

    queue = deque()
    total = 0
    for n in range(count):
        queue.append(n)
        queue.appendleft(n)
    while queue:
        total += queue.popleft()
    return total


def sort_ints(count):
    return sorted(scrambled(count))[count // 2]


def sort_strs(count):
    return len(sorted(map(str, scrambled(count // 2)))[count // 4])


def sort_by_key(count):
    rows = [(key % 1000, key) for key in scrambled(count // 2)]
    rows.sort(key=lambda row: (row[0], -row[1]))
    return rows[count // 4][1]


def page(number):
    return b"%d" % number + b"x" * 1_000_000


def finalized_buffers(count):
    class Holder:
        def __del__(self):
            pass

    for n in range(count // 5000):
        holder = Holder()
        holder.data = page(n)
    return len(holder.data)


def referenced_buffers(count):
    from weakref import ref

    class Holder:
        pass

    references = []
    for n in range(count // 5000):
        holder = Holder()
        holder.data = page(n)
        references.append(ref(holder))
    return len(references)


def short_slices(count):
    titles = [page(n).decode()[:20] for n in range(count // 5000)]
    return len(set(titles))


def string_ids(count):
    return sum(id(page(n).decode()) > 0 for n in range(count // 50_000)) + sum(id(str(n)) > 0 for n in range(count))


def long_keys(count):
    prefix = "x" * 20_000
    return len({f"{prefix}{n:08}": n for n in range(count // 1000)})


def empty(count):
    return 0


workload = globals()[sys.argv[1]]
started = perf_counter()
answer = workload(int(sys.argv[2]))
print(f"@@ scaling {perf_counter() - started} {peak_kilobytes()} {answer}")
