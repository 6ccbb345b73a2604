"""compression.zstd. The fixed frames come from the reference library."""

import io
import random
import tarfile
import unittest
from compression import zstd
from compression.zstd import CompressionParameter, DecompressionParameter, ZstdCompressor, ZstdDecompressor, ZstdError

CHECKED = {CompressionParameter.checksum_flag: 1}


def records(count, seed):
    rng = random.Random(seed)
    kinds = "heron otter lynx wren stoat".split()
    return [b'{"animal": "%b", "seen": %d, "by": "warden"}' % (rng.choice(kinds).encode(), rng.randrange(999)) for _ in range(count)]


class Frames(unittest.TestCase):
    def test_known_frame(self):
        frame = bytes.fromhex("28b52ffd0458e5000098746f206265206f72206e6f7420746f2062652c0200989b14d450c254cb7b00")
        self.assertEqual(zstd.decompress(frame), b"to be or not to be, " * 9)
        self.assertEqual(zstd.get_frame_size(frame + b"more"), len(frame))
        with self.assertRaisesRegex(ZstdError, "doesn't match checksum"):
            zstd.decompress(frame[:-1] + b"\1")

    def test_any_cut_of_input_and_output(self):
        rng = random.Random(1)
        data = b"".join(records(300, 1)) + rng.randbytes(2000)
        compressor = ZstdCompressor(options=CHECKED | {CompressionParameter.window_log: 10})
        stream = b"".join(compressor.compress(data[at : at + 700], rng.randrange(2)) for at in range(0, len(data), 700))
        stream += compressor.flush() + b"tail"
        decompressor, output = ZstdDecompressor(), b""
        while not decompressor.eof:
            size = rng.randint(1, 40) if decompressor.needs_input else 0
            output += decompressor.decompress(stream[:size], rng.randint(0, 500))
            stream = stream[size:]
        self.assertEqual((output, decompressor.unused_data + stream), (data, b"tail"))

    def test_damage_is_reported_or_harmless(self):
        data = b"".join(records(20, 2))
        frame = zstd.compress(data, options=CHECKED)
        for at in range(len(frame)):
            try:
                self.assertEqual(zstd.decompress(frame[:at] + bytes([frame[at] ^ 0x11]) + frame[at + 1 :]), data)
            except ZstdError:
                pass

    def test_sizes(self):
        self.assertEqual(zstd.get_frame_info(zstd.compress(bytes(300))).decompressed_size, 300)
        compressor = ZstdCompressor()
        compressor.set_pledged_input_size(5)
        compressor.compress(b"four")
        self.assertRaisesRegex(ZstdError, "Src size is incorrect", compressor.flush)
        frame = compressor.compress(b"four") + compressor.flush()
        self.assertIsNone(zstd.get_frame_info(frame).decompressed_size)
        with self.assertRaisesRegex(ZstdError, "too much memory"):
            zstd.decompress(frame, options={DecompressionParameter.window_log_max: 10})

    def test_dictionaries(self):
        trained = zstd.train_dict(records(400, 3), 2000)
        (record,) = records(1, 4)
        frame = zstd.compress(record, zstd_dict=trained)
        self.assertLess(len(frame), len(zstd.compress(record)))
        self.assertEqual(zstd.decompress(frame, trained), record)
        self.assertRaisesRegex(ZstdError, "Dictionary mismatch", zstd.decompress, frame)

    def test_archives(self):
        archive = io.BytesIO()
        with tarfile.open(fileobj=archive, mode="w:zst") as tar:
            tar.addfile(tarfile.TarInfo("empty"))
        with tarfile.open(fileobj=io.BytesIO(archive.getvalue())) as tar:
            self.assertEqual(tar.getnames(), ["empty"])


if __name__ == "__main__":
    unittest.main()
