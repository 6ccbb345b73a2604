import { isLowSurrogate } from "../../codecs/index.ts";
import {
  ArrayBuilder,
  BATCH_LENGTH,
  checkArrayLength,
  concatBatches,
  directItems,
  isIterable,
  isStr,
  iterate,
  joinInBatches,
  joinStrs,
  type Sink,
  type Str,
  strFromText,
  textOf,
  typeError,
  typeName,
  type Value,
} from "../core/index.ts";
import { hasFalsePair } from "./indexing.ts";

/** Up to this many pieces, `+` beats the fixed cost of the engine's `join`. */
const FEW_PIECES = 6;

function joinPlain(separator: string, pieces: readonly string[]): string {
  if (pieces.length > FEW_PIECES) return joinInBatches(pieces, separator);
  let text = pieces.length === 0 ? "" : pieces[0];
  for (let index = 1; index < pieces.length; index++) text += separator + pieces[index];
  return text;
}

/** Whether the UTF-16 form could mislead once something stands before it. */
function mayFuse(part: Str): boolean {
  return typeof part !== "string" && (isLowSurrogate(part.text.charCodeAt(0)) || hasFalsePair(part));
}

/** `skipped` is how much further on the items were in the program's iterable. */
function joinMixed(separator: Str, items: readonly Value[], skipped = 0): Str {
  const parts: Str[] = [];
  for (const item of items) {
    if (!isStr(item)) {
      throw typeError(`sequence item ${skipped + parts.length}: expected str instance, ${typeName(item)} found`);
    }
    parts.push(item);
  }
  if (!mayFuse(separator) && !parts.some(mayFuse))
    return strFromText(joinInBatches(parts.map(textOf), textOf(separator)));
  return joinStrs(parts.flatMap((part, index) => (index === 0 ? [part] : [separator, part])));
}

function arePlain(items: readonly Value[]): items is readonly string[] {
  for (let index = 0; index < items.length; index++) if (typeof items[index] !== "string") return false;
  return true;
}

export function joinWith(separator: Str, items: readonly Value[], skipped = 0): Str {
  const isPlain = typeof separator === "string" && arePlain(items);
  return isPlain ? joinPlain(separator, items) : joinMixed(separator, items, skipped);
}

/** Joins full batches as they come, until one has something other than plain strings. Errors wait for the end. */
export class Joiner extends ArrayBuilder<Value> implements Sink {
  private joined: string[] | undefined = undefined;
  private isPlain = true;

  constructor(private readonly separator: Str) {
    super();
  }

  take(item: Value): boolean {
    this.add(item);
    return false;
  }

  protected override startBatch(): void {
    const { items, separator } = this;
    if (this.isPlain && typeof separator === "string" && arePlain(items)) {
      this.joined ??= [];
      checkArrayLength(this.joined.push(joinPlain(separator, items)) * BATCH_LENGTH);
      this.items = [];
    } else {
      this.isPlain = false;
      super.startBatch();
    }
  }

  result(): Str {
    const { joined, separator } = this;
    if (joined === undefined) return joinWith(separator, this.finish());
    return joinWith(separator, concatBatches([joined, this.finish()]), joined.length * (BATCH_LENGTH - 1));
  }
}

export function joinIterable(separator: Str, iterable: Value): Str {
  const items = directItems(iterable);
  if (items !== undefined) return joinWith(separator, items);
  if (!isIterable(iterable)) throw typeError("can only join an iterable");
  const joiner = new Joiner(separator);
  const iterator = iterate(iterable);
  for (let item = iterator.next(); item !== undefined; item = iterator.next()) joiner.add(item);
  return joiner.result();
}
