import csv
import io
import json
import json.decoder
import json.scanner
import random
import unittest

ALPHABET = 'ab ,"\\\n\r\x00\x7fé\U0001f600\ud800'


def random_text(rng):
    return "".join(rng.choices(ALPHABET, k=rng.randrange(5)))


def random_value(rng, depth=0):
    kind = rng.randrange(6 if depth < 3 else 4)
    if kind == 4:
        return [random_value(rng, depth + 1) for _ in range(rng.randrange(4))]
    if kind == 5:
        return {random_text(rng): random_value(rng, depth + 1) for _ in range(rng.randrange(4))}
    scalars = random_text(rng), rng.getrandbits(rng.randrange(70)) - 5, rng.random() * 10.0 ** rng.randrange(-30, 30)
    return (*scalars, rng.choice([None, True, False, -0.0, float("inf")]))[kind]


def outcome(decoder, document):
    try:
        return repr(decoder.decode(document))
    except json.JSONDecodeError as error:
        return error.msg.split()[0]


class Json(unittest.TestCase):
    def test_native_encoder_agrees_with_the_python_one(self):
        rng = random.Random(2)
        for _ in range(300):
            value = random_value(rng)
            encoder = json.JSONEncoder(indent=rng.choice([None, 0, 2]), ensure_ascii=rng.random() < 0.5, sort_keys=rng.random() < 0.5)
            self.assertEqual(encoder.encode(value), "".join(encoder.iterencode(value)))

    def test_native_scanner_agrees_with_the_python_one_on_damaged_text(self):
        rng = random.Random(3)
        native, pure = json.JSONDecoder(), json.JSONDecoder()
        pure.scan_once = json.scanner.py_make_scanner(pure)
        for _ in range(500):
            document = json.dumps(random_value(rng), ensure_ascii=rng.random() < 0.5)
            cut = rng.randrange(len(document))
            for text in document, document[:cut] + rng.choice(["", *',:]}"-.e0 ']) + document[cut + 1 :]:
                self.assertEqual(outcome(native, text), outcome(pure, text), text)

    def test_objects_with_similar_keys_stay_independent(self):
        keys = list("abcdefghijkl")
        variants = [keys, keys, keys[:5], keys + ["m"], keys + ["a"], ["a", "bb"], keys[::-1], keys] * 3
        document = ",".join("{%s}" % ",".join(f'"{key}":{n}' for n, key in enumerate(names)) for names in variants)
        objects = json.loads(f"[{document}]")
        self.assertEqual([list(o.items()) for o in objects], [list({k: n for n, k in enumerate(v)}.items()) for v in variants])
        del objects[1]["c"]
        objects[7]["z"] = 0
        self.assertEqual([(o.get("c"), o.get("z")) for o in (objects[1], objects[7], objects[8])], [(None, None), (2, 0), (2, None)])

    def test_numbers_keep_their_kind(self):
        self.assertEqual(repr(json.loads("[-0, -0.0, 1e2, 9007199254740993]")), "[0, -0.0, 100.0, 9007199254740993]")

    def test_hooks(self):
        self.assertEqual(json.loads('{"a": 1.5, "a": 2}', object_pairs_hook=list, parse_float=str), [("a", "1.5"), ("a", 2)])

    def test_cycles_and_notes(self):
        cycle = []
        cycle.append({"k": cycle})
        with self.assertRaisesRegex(ValueError, "Circular") as caught:
            json.dumps(cycle)
        self.assertEqual(caught.exception.__notes__, ["when serializing dict item 'k'", "when serializing list item 0"])


class Csv(unittest.TestCase):
    def test_what_is_written_reads_back(self):
        rng = random.Random(4)
        dialects = [{}, {"quoting": csv.QUOTE_ALL}, {"doublequote": False, "escapechar": "\\"}, {"delimiter": "\U0001f600"}]
        for _ in range(200):
            rows = [[random_text(rng) for _ in range(rng.randrange(1, 4))] for _ in range(3)]
            dialect, file = rng.choice(dialects), io.StringIO(newline="")
            csv.writer(file, **dialect).writerows(rows)
            file.seek(0)
            self.assertEqual(list(csv.reader(file, **dialect)), rows)

    def test_quoting_carries_types(self):
        self.assertEqual(next(csv.reader(['1,"1",,""'], quoting=csv.QUOTE_STRINGS)), [1.0, "1", None, ""])

    def test_bad_input(self):
        self.assertRaisesRegex(csv.Error, "unexpected end", list, csv.reader(['"a'], strict=True))
        self.assertRaisesRegex(csv.Error, "new-line character", list, csv.reader(["a\nb"]))
        self.assertRaisesRegex(csv.Error, "field limit", list, csv.reader(["a" * (csv.field_size_limit() + 1)]))
        self.assertRaisesRegex(ValueError, "bad delimiter or quotechar", csv.reader, [], delimiter='"')


if __name__ == "__main__":
    unittest.main()
