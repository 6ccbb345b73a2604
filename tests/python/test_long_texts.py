"""Long texts are copied, digested and hashed so that memory follows live data, which must change no result."""

import io
import pickle
import re
import unittest


class LongTexts(unittest.TestCase):
    def test_pieces(self):
        lines = [f"{n} " + "é" * (n * 37 % 90) + "word" * (n % 200 == 0) * 900 for n in range(600)]
        text = "\n".join(lines)
        self.assertEqual(text.split("\n"), lines)
        self.assertEqual(text.splitlines(), lines)
        self.assertEqual("<=>".join(lines).split("<=>"), lines)
        self.assertEqual(re.findall(".+", text), lines)
        self.assertEqual([line.rstrip("\n") for line in io.StringIO(text)], lines)
        self.assertEqual(text[-len(lines[-1]) :], lines[-1])
        self.assertEqual(("🐍" + text)[1:21], text[:20])

    def test_as_keys(self):
        keys = ["x" * 20_000 + f"{n:03}" for n in range(30)]
        table = dict.fromkeys("abcdefghijk") | {key: n for n, key in enumerate(keys)}
        self.assertEqual([table[key] for key in keys], list(range(30)))
        self.assertEqual(pickle.loads(pickle.dumps([table, keys])), [table, keys])

    def test_ids_differ_and_fit_a_word(self):
        texts = ["", "ab", "\u6261", *(f"text {n}" for n in range(2000))]
        ids = [id(text) for text in texts]
        self.assertEqual(ids, [id(text) for text in texts])
        self.assertEqual(len(set(ids)), len(texts))
        self.assertTrue(all(0 < number < 2**63 for number in ids))
