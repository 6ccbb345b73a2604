/** Copies between text and bytes, a character to a byte. */
export interface Latin1Copier {
  read(bytes: Uint8Array, start: number, end: number): string;
  /** Writes the low byte of each character at the start of `target`. */
  write(text: string, target: Uint8Array): void;
}

/** What Node's `Buffer` methods call. They take any byte array, which spares making a `Buffer` for each copy. */
interface Latin1Methods {
  latin1Slice?(this: Uint8Array, start: number, end: number): string;
  latin1Write?(this: Uint8Array, text: string, offset: number, length: number): number;
}

/** Where the engine has one. Node's copies the memory as it is, many times faster than any route in the language. */
export function quickLatin1Copier(): Latin1Copier | undefined {
  if (globalThis.Buffer === undefined || globalThis.process?.versions?.node === undefined) return undefined;
  const { latin1Slice, latin1Write } = globalThis.Buffer.prototype as Latin1Methods;
  if (latin1Slice === undefined || latin1Write === undefined) return undefined;
  return {
    read: (bytes, start, end) => latin1Slice.call(bytes, start, end),
    write: (text, target) => void latin1Write.call(target, text, 0, text.length),
  };
}
