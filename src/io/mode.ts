import { O_APPEND, O_CLOEXEC, O_CREAT, O_EXCL, O_RDONLY, O_RDWR, O_TRUNC, O_WRONLY } from "../host/index.ts";
import { invalidValue } from "./errors.ts";

/** How a file is opened at the lowest layer. */
export interface FileMode {
  readonly access: "r" | "w" | "x" | "a";
  readonly readable: boolean;
  readonly writable: boolean;
  /** For `Host.open`. */
  readonly flags: number;
}

export interface OpenMode extends FileMode {
  readonly binary: boolean;
}

const CREATION_FLAGS = { r: 0, w: O_CREAT | O_TRUNC, x: O_CREAT | O_EXCL, a: O_CREAT | O_APPEND };
const NEEDS_ONE_ACCESS = "Must have exactly one of create/read/write/append mode and at most one plus";

/** The modes seen so far. Only a few dozen are valid. */
const knownModes = new Map<string, OpenMode>();

function countOf(mode: string, letters: string): number {
  return [...mode].filter((letter) => letters.includes(letter)).length;
}

/** Parses the mode of a `FileIO`. */
export function parseFileMode(mode: string): FileMode {
  if (countOf(mode, "rwxab+") !== mode.length) throw invalidValue(`invalid mode: ${mode}`);
  if (countOf(mode, "rwxa") !== 1 || countOf(mode, "+") > 1) throw invalidValue(NEEDS_ONE_ACCESS);
  const access = mode.replace(/[b+]/g, "") as FileMode["access"];
  const updating = mode.includes("+");
  const direction = updating ? O_RDWR : access === "r" ? O_RDONLY : O_WRONLY;
  const flags = direction | CREATION_FLAGS[access] | O_CLOEXEC;
  return { access, readable: direction !== O_WRONLY, writable: direction !== O_RDONLY, flags };
}

/** Parses the mode of `open`. */
export function parseOpenMode(mode: string): OpenMode {
  const known = knownModes.get(mode);
  if (known !== undefined) return known;
  if (countOf(mode, "rwxabt+") !== mode.length || new Set(mode).size !== mode.length) {
    throw invalidValue(`invalid mode: '${mode}'`);
  }
  if (countOf(mode, "bt") > 1) throw invalidValue("can't have text and binary mode at once");
  if (countOf(mode, "rwxa") > 1) throw invalidValue("must have exactly one of create/read/write/append mode");
  const parsed = { ...parseFileMode(mode.replace("t", "")), binary: mode.includes("b") };
  knownModes.set(mode, parsed);
  return parsed;
}

/** What `FileIO.mode` shows. */
export function describeFileMode({ access, readable, writable }: FileMode): string {
  if (!readable || !writable) return `${access}b`;
  return access === "w" ? "rb+" : `${access}b+`;
}
