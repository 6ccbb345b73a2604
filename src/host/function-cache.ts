/**
 * Keeps V8's compiled code for some of the functions of a library file. They are joined into one script, which loads
 * several times more quickly than they compile one by one.
 *
 * The cache holds the length of the script, the script, padding, and V8's data.
 */
import { Script } from "node:vm";
import type { FunctionCache, FunctionSet } from "./assets.ts";
import { readCacheFile, writeCacheFile } from "./cache-files.ts";

const TEXT_START = 4;
const ALIGNMENT = 8;

function dataStart(textEnd: number): number {
  return Math.ceil(textEnd / ALIGNMENT) * ALIGNMENT;
}

class CachedFunctions implements FunctionCache {
  /** The tag keeps the `gc` module's searches out: `set` leads to the helpers that all interpreters share. */
  readonly [Symbol.toStringTag] = "CachedFunctions";
  readonly functions: Readonly<Record<number, unknown>>;
  readonly wanted = new Set<number>();

  constructor(readonly set: FunctionSet) {
    this.functions = this.read() ?? {};
  }

  private read(): Record<number, unknown> | undefined {
    const content = readCacheFile(this.set.name, this.set.version);
    if (content === undefined) return undefined;
    const textEnd = TEXT_START + content.readUInt32LE(0);
    const cachedData = content.subarray(dataStart(textEnd));
    const script = new Script(content.toString("utf8", TEXT_START, textEnd), { cachedData });
    return script.cachedDataRejected ? undefined : script.runInThisContext()(...this.set.arguments);
  }

  keep(index: number): void {
    this.wanted.add(index);
  }

  save(): void {
    if (this.wanted.size === 0) return;
    const { name, version, parameters, sourceOf } = this.set;
    writeCacheFile(name, version, () => {
      const indices = [...Object.keys(this.functions).map(Number), ...this.wanted];
      // V8 compiles a function in parentheses at once, so the data has them all.
      const members = indices.map((index) => `${index}:(${sourceOf(index)})`);
      const source = `(function(${parameters}){"use strict";return{${members.join(",\n")}}})`;
      const textEnd = TEXT_START + Buffer.byteLength(source);
      const head = Buffer.alloc(dataStart(textEnd));
      head.writeUInt32LE(head.write(source, TEXT_START), 0);
      return [head, new Script(source).createCachedData()];
    });
  }
}

/** By name. The functions keep no state, so interpreters share them. */
const opened = new Map<string, CachedFunctions>();

export function openFunctionCache(set: FunctionSet): FunctionCache {
  if (opened.get(set.name)?.set.version !== set.version) opened.set(set.name, new CachedFunctions(set));
  return opened.get(set.name) as CachedFunctions;
}

export function saveFunctionCaches(): void {
  for (const cache of opened.values()) cache.save();
}
