/** A table holds only WebAssembly's own functions, so one of JavaScript's goes in through a module that re-exports it. */

/** The parameters, a colon and any result: `i` for 32 bits and `j` for 64, as in `"iij:i"`. */
export type Prototype = `${string}:${"" | "i"}`;

const HEADER = [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
const Section = { TYPES: 1, IMPORTS: 2, EXPORTS: 7 };
const FUNCTION_TYPE = 0x60;
const VALUE_TYPES: Readonly<Record<string, number>> = { i: 0x7f, j: 0x7e };
const NAME = [1, "f".charCodeAt(0)];
/** The kind "function", and an index of 0. */
const FIRST_FUNCTION = [0, 0];

/** Every length here fits in one byte. */
function sectionOfOne(id: number, entry: number[]): number[] {
  return [id, entry.length + 1, 1, ...entry];
}

function relayFor(prototype: Prototype): WebAssembly.Module {
  const types = prototype.split(":").flatMap((part) => [part.length, ...[...part].map((kind) => VALUE_TYPES[kind])]);
  const bytes = [
    ...HEADER,
    ...sectionOfOne(Section.TYPES, [FUNCTION_TYPE, ...types]),
    ...sectionOfOne(Section.IMPORTS, [...NAME, ...NAME, ...FIRST_FUNCTION]),
    ...sectionOfOne(Section.EXPORTS, [...NAME, ...FIRST_FUNCTION]),
  ];
  return new WebAssembly.Module(Uint8Array.from(bytes));
}

const relays = new Map<Prototype, WebAssembly.Module>();

export type Callback = (...args: never[]) => number | void;

/** Returns the function's address, as C sees it. */
export function addToTable(table: WebAssembly.Table, prototype: Prototype, body: Callback): number {
  const relay = relays.get(prototype) ?? relayFor(prototype);
  relays.set(prototype, relay);
  const address = table.grow(1);
  table.set(address, new WebAssembly.Instance(relay, { f: { f: body } }).exports.f);
  return address;
}
