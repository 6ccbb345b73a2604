// The mappings of the single-byte and CJK encodings, and the aliases of all encodings.
//
// Published tables of these encodings differ from one another in hundreds of places. The pyodide package is the one
// dependency that holds the variants that Python uses, so each mapping is read off by converting every character.
import { loadPyodide } from "pyodide";

const TABLE_CODECS = `big5 big5hkscs cp932 cp949 cp950 euc_jis_2004 euc_jisx0213 euc_jp euc_kr gb18030 gb2312 gbk johab
  shift_jis shift_jis_2004 shift_jisx0213`.split(/\s+/);
const ISO2022_CODECS = ["jp", "jp_1", "jp_2", "jp_2004", "jp_3", "jp_ext", "kr"].map((name) => `iso2022_${name}`);

const PROBES = String.raw`
import codecs, encodings, importlib, json, pkgutil

def lead_length(name, lead):
    decoder = codecs.getincrementaldecoder(name)("replace")
    if decoder.decode(bytes([lead])):
        return 1
    return 2 if decoder.decode(b"\xa1") or lead != 0x8F else 3

def code_of(text):
    "A character, or a pair of them in 16 bits each; None for a failure."
    if not text or len(text) > 2 or any("\udc00" <= character <= "\udcff" for character in text):
        return None
    return ord(text) if len(text) == 1 else ord(text[0]) << 16 | ord(text[1])

def decode_each(name, sequences, before=b"", after=b""):
    codecs.register_error("mark", lambda error: ("\udc00", error.end))
    data = b"".join(before + sequence + after + b"\n" for sequence in sequences) + b" " * 8
    codes = map(code_of, data.decode(name, "mark").split("\n"))
    return {int.from_bytes(sequence): code for sequence, code in zip(sequences, codes) if code is not None}

def encode_each(name, codes):
    pieces = "\n".join(map(chr, codes)).encode(name, "ignore").split(b"\n")
    return {code: piece for code, piece in zip(codes, pieces) if piece}

def sections(decoding, encoding):
    encoding.update({code: sequence for sequence, code in decoding.items() if code > 0x10FFFF})
    decoded, encoded = set(decoding.items()), {(sequence, code) for code, sequence in encoding.items()}
    return [sorted(decoded & encoded), sorted(decoded - encoded), sorted(encoded - decoded)]

BMP = [code for code in range(0x10000) if code != 10 and not 0xD800 <= code < 0xE000]
CODES = BMP + list(range(0x20000, 0x30000))

def table_codec(name):
    lengths = [lead_length(name, lead) for lead in range(256)]
    tails = [[b""], [bytes([byte]) for byte in range(0x40 if name == "gb18030" else 0x21, 256)],
             [bytes([row, cell]) for row in range(0xA1, 0xFF) for cell in range(0xA1, 0xFF)]]
    sequences = [bytes([lead]) + tail for lead in range(256) if lead != 10 for tail in tails[lengths[lead] - 1]]
    decoding = decode_each(name, sequences) | {10: 10}
    pieces = encode_each(name, BMP if name == "gb18030" else CODES)
    encoding = {code: int.from_bytes(piece) for code, piece in pieces.items() if len(piece) <= 4} | {10: 10}
    decoding.update({sequence: code for code, sequence in encoding.items() if sequence > 0xFFFFFF})
    return json.dumps({"header": lengths, "sections": sections(decoding, encoding)})

def accepts(name, data):
    return "\ufffd" not in data.decode(name, "replace")

def iso2022_codec(name):
    "A sequence is a character set's mark (with 0x80 for two bytes), then 16 bits for the bytes."
    cells = [bytes([byte]) for byte in range(0x20, 0x80)]
    known, decoding, encoding = [0] * 256, {}, {}
    for mark in b"@ABCDFIJOPQ":
        for flag, escape, sequences in (0, b"\x1b(", cells), (0x80, b"\x1b$(", [a + b for a in cells for b in cells]):
            before = escape + bytes([mark])
            if not accepts(name, before):
                continue
            known[mark | flag] = 1
            if not flag and mark in b"AF":
                before = b"\x1b." + bytes([mark]) + b"\x1bN"
            for sequence, code in decode_each(name, sequences, before, b"\x1b(B").items():
                decoding[(mark | flag) << 16 | sequence] = code
    for code, piece in encode_each(name, CODES[0x7F:]).items():
        piece = piece.removesuffix(b"\x1b(B").removesuffix(b"\x0f")
        if name == "iso2022_kr":
            encoding[code] = 0xC3 << 16 | int.from_bytes(piece[-2:])
        elif piece[1:2] == b"$":
            encoding[code] = int.from_bytes(piece[-3:]) | 0x800000
        else:
            encoding[code] = piece[-2] << 16 | piece[-1]
    return json.dumps({"header": known, "sections": sections(decoding, encoding)})

def single_byte_pages():
    pages = {}
    for found in pkgutil.iter_modules(encodings.__path__):
        try:
            module = importlib.import_module("encodings." + found.name)
            table = module.decoding_table
        except (ImportError, AttributeError):
            continue
        shared = {character for character in table if table.count(character) > 1} - {"\ufffe"}
        chosen = {ord(character): character.encode(found.name)[0] for character in sorted(shared)}
        pages[found.name] = {"name": module.getregentry().name, "characters": table, "chosenBytes": chosen}
    return json.dumps(pages)

def aliases():
    return json.dumps(encodings.aliases.aliases)
`;

/** The layout that src/codecs/multibyte/mapping.ts reads. */
function pack(json) {
  const { header, sections } = JSON.parse(json);
  const words = [...header, ...sections.map((section) => section.length), ...sections.flat(2)];
  return new Uint8Array(Uint32Array.from(words).buffer);
}

export default async () => {
  const pyodide = await loadPyodide();
  pyodide.runPython(PROBES);
  const probe = (name, ...args) => pyodide.globals.get(name)(...args);
  const tables = { "codec-aliases.json": probe("aliases"), "codec-pages.json": probe("single_byte_pages") };
  for (const name of TABLE_CODECS) tables[`codec-${name}`] = pack(probe("table_codec", name));
  for (const name of ISO2022_CODECS) tables[`codec-${name}`] = pack(probe("iso2022_codec", name));
  return tables;
};
