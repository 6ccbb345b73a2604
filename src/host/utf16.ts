/**
 * A quick way to make a string from the start of `units`, where the engine has one. Node's copies the memory as it is,
 * which is several times faster than any route that the language offers.
 */
export function quickUtf16Reader(units: Uint16Array): ((length: number) => string) | undefined {
  const isLittleEndian = new Uint8Array(Uint16Array.of(1).buffer)[0] === 1;
  if (!isLittleEndian || globalThis.Buffer === undefined || globalThis.process?.versions?.node === undefined) {
    return undefined;
  }
  const bytes = globalThis.Buffer.from(units.buffer, units.byteOffset, units.byteLength);
  return (length) => bytes.toString("utf16le", 0, length * 2);
}
