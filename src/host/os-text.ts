// The operating system names things in bytes. `Host` carries them as strings, with each byte that is not part of
// valid UTF-8 escaped as a lone surrogate.

const ESCAPE_BASE = 0xdc00;
const ESCAPED_BYTE = /([\udc80-\udcff])/u;

export function hasEscapedBytes(text: string): boolean {
  return ESCAPED_BYTE.test(text);
}

export function encodeOsText(text: string): Uint8Array {
  const encoder = new TextEncoder();
  if (!hasEscapedBytes(text)) return encoder.encode(text);
  const bytes = new Uint8Array(text.length * 3);
  let length = 0;
  text.split(ESCAPED_BYTE).forEach((part, index) => {
    if (index % 2 === 1) bytes[length++] = part.charCodeAt(0) - ESCAPE_BASE;
    else length += encoder.encodeInto(part, bytes.subarray(length)).written;
  });
  return bytes.slice(0, length);
}

export function decodeOsText(bytes: Uint8Array): string {
  const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
  const lenient = decoder.decode(bytes);
  if (!lenient.includes("\ufffd")) return lenient;
  let text = "";
  for (let index = 0; index < bytes.length; ) {
    const lead = bytes[index];
    const sequence = bytes.subarray(index, index + (lead < 0x80 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4));
    const character = decoder.decode(sequence);
    const isValid = !character.includes("\ufffd") || sequence.join() === "239,191,189";
    text += isValid ? character : String.fromCharCode(ESCAPE_BASE + lead);
    index += isValid ? sequence.length : 1;
  }
  return text;
}
