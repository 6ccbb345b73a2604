import { internedText, type PyDict } from "../../runtime/index.ts";

const MAX_FAMILIES = 200;
const MAX_FAMILY = 6;
const MAX_KEYS = 100;
const MISSES_BEFORE_LEARNING = 2;
/** Learning is put off ever longer while it does not help. */
const MAX_PATIENCE = 1024;

/** Short keys that stand in a document just as they read. */
const VERBATIM_KEY = /^[ !#-[\]-~]{1,40}$/;

/** Four characters, as a little-endian read of their bytes gives them. */
function wordAt(text: string, index: number): number {
  const low = text.charCodeAt(index) | (text.charCodeAt(index + 1) << 8);
  return low | (text.charCodeAt(index + 2) << 16) | (text.charCodeAt(index + 3) << 24);
}

/** The keys of an object in order, and how each is written, from its opening quote to its colon. */
export class Shape {
  /** For each key, the length of its spelling and then its words. The last word may overlap the one before. */
  private readonly spellings: Int32Array;
  private readonly starts: Int32Array;

  constructor(readonly keys: readonly string[]) {
    const spellings: number[] = [];
    this.starts = Int32Array.from(keys, (key) => {
      const start = spellings.length;
      const text = `"${key}":`;
      spellings.push(text.length);
      for (let offset = 0; offset < text.length - 4; offset += 4) spellings.push(wordAt(text, offset));
      spellings.push(wordAt(text, text.length - 4));
      return start;
    });
    this.spellings = Int32Array.from(spellings);
  }

  /** Where the key with this index ends if it stands at `position`, and otherwise -1. */
  endOfKey(index: number, document: DataView, position: number): number {
    const { spellings } = this;
    let next = this.starts[index];
    const last = (position + spellings[next++] - 4) | 0;
    for (let at = position; at < last; at += 4) {
      if (document.getInt32(at, true) !== spellings[next++]) return -1;
    }
    return document.getInt32(last, true) === spellings[next] ? last + 4 : -1;
  }

  startsLike(other: Shape, count: number): boolean {
    for (let index = 0; index < count; index++) if (this.keys[index] !== other.keys[index]) return false;
    return true;
  }
}

/**
 * The key sequences of recent objects, in families by their first four characters. Objects mostly come in runs with
 * the same keys; those that follow a known shape share its keys, and need neither a string nor a lookup for each.
 */
export class Shapes {
  private readonly families = new Map<number, Shape[]>();
  private misses = 0;
  private patience = MISSES_BEFORE_LEARNING;

  familyOf(firstWord: number): readonly Shape[] | undefined {
    return this.families.get(firstWord);
  }

  noteHit(): void {
    this.patience = MISSES_BEFORE_LEARNING;
  }

  /** Takes note of an object that followed no shape. */
  noteMiss(object: PyDict): void {
    if (object.size > MAX_KEYS || ++this.misses < this.patience) return;
    this.misses = 0;
    this.patience = Math.min(this.patience * 2, MAX_PATIENCE);
    const keys = object.keys as string[];
    if (!keys.every((key) => typeof key === "string" && VERBATIM_KEY.test(key))) return;
    if (this.families.size >= MAX_FAMILIES) this.families.clear();
    const firstWord = wordAt(`"${keys[0]}":`, 0);
    const family = this.families.get(firstWord) ?? [];
    if (family.length < MAX_FAMILY) {
      this.families.set(firstWord, [...family, new Shape(keys.map(internedText))]);
    } else if (this.patience === MAX_PATIENCE) {
      this.families.delete(firstWord);
    }
  }
}
