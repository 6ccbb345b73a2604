import codecs
import io
import unicodedata
import unittest


class Conversion(unittest.TestCase):
    def test_errors_describe_the_fault_in_code_points(self):
        with self.assertRaises(UnicodeEncodeError) as caught:
            "a\U0001f600éb".encode("ascii")
        self.assertEqual(caught.exception.args, ("ascii", "a\U0001f600éb", 1, 3, "ordinal not in range(128)"))

    def test_any_bytes_survive_surrogateescape(self):
        data = bytes(range(256)) + "\U0001f600".encode()
        self.assertEqual(data.decode("utf-8", "surrogateescape").encode("utf-8", "surrogateescape"), data)

    def test_surrogatepass_keeps_halves_apart(self):
        halves = "\ud83d" + "\ude00"
        self.assertEqual(halves.encode("utf-8", "surrogatepass").decode("utf-8", "surrogatepass"), halves)
        self.assertRaises(UnicodeEncodeError, halves.encode)

    def test_registered_handler(self):
        codecs.register_error("test.position", lambda error: (f"<{error.start}>", error.end))
        self.assertEqual(b"a\xffb\xfe".decode("utf-8", "test.position"), "a<1>b<3>")
        self.assertEqual("aあb".encode("cp1252", "test.position"), b"a<1>b")
        self.assertRaisesRegex(LookupError, "unknown error handler", "é".encode, "ascii", "test.absent")

    def test_registered_codec(self):
        def search(name):
            if name == "test_reversed":
                return codecs.CodecInfo(lambda text, errors="": (text[::-1].encode(), len(text)), None)

        codecs.register(search)
        self.assertEqual("abc".encode("Test Reversed"), b"cba")
        codecs.unregister(search)
        self.assertRaises(LookupError, "abc".encode, "test-reversed")
        self.assertRaisesRegex(LookupError, "not a text encoding", "abc".encode, "hex")

    def test_streams_read_a_byte_at_a_time(self):
        for encoding in "utf-16", "utf-7", "shift_jis", "iso2022_jp", "gb18030", "euc_jis_2004":
            data = "aか日本\nz".encode(encoding)
            self.assertEqual("".join(codecs.iterdecode((bytes([b]) for b in data), encoding)), "aか日本\nz")
            self.assertEqual(codecs.getreader(encoding)(io.BytesIO(data)).readlines(), ["aか日本\n", "z"])

    def test_encoder_waits_for_a_combining_mark(self):
        encoder = codecs.getincrementalencoder("euc_jis_2004")()
        self.assertEqual(encoder.encode("か"), b"")
        state = encoder.getstate()
        self.assertEqual(encoder.encode("\u309a"), b"\xa4\xf7")
        encoder.setstate(state)
        self.assertEqual(encoder.encode("", True), b"\xa4\xab")

    def test_a_name_must_be_encodable(self):
        self.assertRaises(UnicodeEncodeError, b"a".decode, "utf-8\udce2")

    def test_idna(self):
        self.assertEqual("Bücher.example".encode("idna"), b"xn--bcher-kva.example")


class Database(unittest.TestCase):
    def test_is_unicode_16(self):
        self.assertEqual(unicodedata.name("\U0001fae9"), "FACE WITH BAGS UNDER EYES")
        self.assertEqual(unicodedata.category("\U0001faea"), "Cn")
        self.assertEqual(unicodedata.ucd_3_2_0.category("\U0001f600"), "Cn")

    def test_lookup(self):
        self.assertEqual(unicodedata.lookup("KEYCAP DIGIT ONE"), "1\ufe0f\u20e3")
        self.assertEqual(unicodedata.lookup("HANGUL SYLLABLE HAN"), "한")
        self.assertRaises(KeyError, unicodedata.lookup, "DIGIT")

    def test_defaults(self):
        self.assertEqual((unicodedata.numeric("½"), unicodedata.digit("½", None)), (0.5, None))
        self.assertRaises(ValueError, unicodedata.decimal, "²")


if __name__ == "__main__":
    unittest.main()
