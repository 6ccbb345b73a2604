"""zlib, bz2, lzma, binascii and the hashes. The fixed values come from CPython."""

import binascii
import bz2
import hashlib
import hmac
import lzma
import random
import unittest
import zlib


def samples():
    rng = random.Random(3)
    yield from (b"", b"a", b"ab" * 300, b"\0" * 1000, bytes(range(256)), rng.randbytes(3000))
    yield b"".join(bytes([rng.randrange(4)]) * rng.choice([1, 3, 4, 5, 255, 256, 260]) for _ in range(200))


class Compression(unittest.TestCase):
    def test_known_streams(self):
        self.assertEqual(zlib.compress(b"to be or not to be, to be").hex(), "789c2bc957484a55c82f52c8cb2f51280171742014006d30083d")
        stream = "425a6839314159265359cb39a3ee0000061100a02030010008200021919a0c009ed882ab85dc914e142432ce68fb80"
        self.assertEqual(bz2.decompress(bytes.fromhex(stream)), b"banana" + b"!" * 300)

    def test_any_cut_of_input_and_output(self):
        rng = random.Random(4)
        for compress, make in [
            (bz2.compress, bz2.BZ2Decompressor),
            (zlib.compress, zlib._ZlibDecompressor),
            (lzma.compress, lzma.LZMADecompressor),
            (lambda data: lzma.compress(data, lzma.FORMAT_ALONE), lzma.LZMADecompressor),
        ]:
            for data in samples():
                stream, decompressor, output = compress(data) + b"tail", make(), b""
                while not decompressor.eof:
                    size = rng.randint(1, 40) if decompressor.needs_input else 0
                    output += decompressor.decompress(stream[:size], rng.randint(0, 500))
                    stream = stream[size:]
                self.assertEqual((output, decompressor.unused_data + stream), (data, b"tail"))

    def test_lzma_filters(self):
        stream = bytes.fromhex("e0002000135d0074017c1935f1f1776266a5affdc51ef69a440000")
        filters = [{"id": lzma.FILTER_X86}, {"id": lzma.FILTER_LZMA2}]
        self.assertEqual(lzma.decompress(stream, lzma.FORMAT_RAW, filters=filters), b"\xe8\1\0\0\0banana" * 3)
        code = bytes(random.Random(6).choices(b"\xe8\0\xff\xeb\x48\x01\x40\xf0\xf8\x12\x50", k=4000))
        for name in "DELTA X86 POWERPC IA64 ARM ARMTHUMB SPARC".split():
            filters = [{"id": getattr(lzma, "FILTER_" + name)}, {"id": lzma.FILTER_LZMA2, "dict_size": 4096}]
            self.assertEqual(lzma.decompress(lzma.compress(code, filters=filters)), code)

    def test_several_bz2_blocks(self):
        data = random.Random(5).randbytes(50_000) * 5
        self.assertEqual(bz2.decompress(bz2.compress(data, 1)), data)

    def test_a_bz2_block_is_delivered_without_the_trailer(self):
        self.assertEqual(bz2.BZ2Decompressor().decompress(bz2.compress(b"whole block")[:-10]), b"whole block")

    def test_damage_is_reported_or_harmless(self):
        data = b"the quick brown fox " * 9
        for module in zlib, bz2, lzma:
            stream = module.compress(data)
            for at in range(len(stream)):
                damaged = bytearray(stream)
                damaged[at] ^= 0x10
                try:
                    self.assertEqual(module.decompress(damaged), data)
                except (zlib.error, lzma.LZMAError, OSError, ValueError):
                    pass
            self.assertRaises((zlib.error, lzma.LZMAError, ValueError), module.decompress, stream[:-1])

    def test_copies_and_dictionaries(self):
        first = zlib.compressobj(zdict=b"shared words")
        head = first.compress(b"shared ")
        second = first.copy()
        for compressor, ending in (first, b"words"), (second, b"nothing"):
            stream = head + compressor.compress(ending) + compressor.flush()
            self.assertEqual(zlib.decompressobj(zdict=b"shared words").decompress(stream), b"shared " + ending)


class AsciiForms(unittest.TestCase):
    def test_round_trips(self):
        for data in samples():
            self.assertEqual(binascii.a2b_base64(binascii.b2a_base64(data)), data)
            self.assertEqual(binascii.a2b_qp(binascii.b2a_qp(data, istext=False)), data)
            self.assertEqual(binascii.a2b_uu(binascii.b2a_uu(data[:44])), data[:44])

    def test_known_values(self):
        self.assertEqual(binascii.b2a_qp(b"caf\xe9 \n."), b"caf=E9=20\n=2E")
        self.assertEqual((binascii.crc32(b"123456789"), binascii.crc_hqx(b"123456789", 0)), (0xCBF43926, 0x31C3))
        self.assertEqual(zlib.adler32(b"Wikipedia"), 0x11E60398)
        self.assertRaisesRegex(binascii.Error, "Incorrect padding", binascii.a2b_base64, "YWI")


class Digests(unittest.TestCase):
    def test_algorithms(self):
        names = "md5 sha1 sha224 sha384 sha512 sha3_256 blake2b blake2s".split()
        digests = b"".join(hashlib.new(name, b"abc").digest() for name in names)
        self.assertEqual(hashlib.sha256(digests).hexdigest()[:32], "0cddd06d6c6f55e6a92ada5bc777617a")
        self.assertEqual(hashlib.shake_128(b"abc").hexdigest(5), "5881092dd8")
        self.assertEqual(hmac.new(b"k", b"m", "md5").hexdigest(), "ed7e724d3a91554aaa2043041d9c5305")

    def test_a_copy_goes_its_own_way(self):
        for name in "sha1", "sha512_256", "sha3_384", "ripemd160":
            with self.subTest(name):
                original = hashlib.new(name)
                untouched = original.copy()
                original.update(memoryview(b"xab")[1:])
                longer = original.copy()
                longer.update(b"c")
                digests = [state.digest() for state in (untouched, original, original, longer)]
                self.assertEqual(digests, [hashlib.new(name, data).digest() for data in (b"", b"ab", b"ab", b"abc")])

    def test_blake2_tree_parameters(self):
        options = dict(digest_size=16, key=b"k", salt=b"s", fanout=2, depth=2, node_offset=5, last_node=True)
        self.assertEqual(hashlib.blake2b(b"x" * 200, **options).hexdigest(), "21ff310c924b0d10cac942dbc92aab58")
        self.assertEqual(hashlib.blake2s(b"x" * 200, **options).hexdigest(), "b19788bd880a15d9074aab5be148cb3f")

    @unittest.skipUnless(hasattr(hashlib, "scrypt"), "CPython without OpenSSL")
    def test_key_derivation(self):
        self.assertEqual(hashlib.pbkdf2_hmac("sha256", b"p", b"s", 3, 12).hex(), "3c174b26bc748c193e403d2d")
        self.assertEqual(hashlib.scrypt(b"p", salt=b"s", n=4, r=1, p=1, dklen=12).hex(), "d8632136c84c7801f2307fc6")


if __name__ == "__main__":
    unittest.main()
