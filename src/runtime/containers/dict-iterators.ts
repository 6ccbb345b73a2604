/** The iterators over a dict's keys, values and items, in both directions. */

import { type PyDict, type PyException, PyIterator, PyTuple, runtimeError, type Value } from "../core/index.ts";
import { defineIterator, type IteratorProtocol, remainderRecipe } from "./support.ts";

export const MUST_RAISE = -2;

export abstract class DictIterator extends PyIterator {
  dict: PyDict | undefined;
  /** The size that the dict must keep. */
  size: number;
  remaining: number;
  index: number;

  constructor(dict: PyDict, start: number = dict.firstIndex()) {
    super();
    this.dict = dict;
    this.size = dict.size;
    this.remaining = dict.size;
    this.index = start;
  }

  /** The index of the next entry, or -1. */
  advance(): number {
    const dict = this.dict;
    if (dict === undefined) return -1;
    if (dict.size !== this.size) throw this.sizeChanged();
    const index = this.advanceQuietly(dict);
    if (index !== MUST_RAISE) return index;
    this.finish();
    throw runtimeError("dictionary keys changed during iteration");
  }

  /** As `advance`, for a dict that still has its size. It may give `MUST_RAISE`, having done nothing. */
  advanceQuietly({ keys }: PyDict): number {
    let index = this.index;
    while (index < keys.length && keys[index] === undefined) index++;
    if (index >= keys.length) return this.finish();
    if (this.remaining === 0) return MUST_RAISE;
    this.index = index + 1;
    this.remaining--;
    return index;
  }

  retreat(): number {
    const dict = this.dict;
    if (dict === undefined) return -1;
    if (dict.size !== this.size) throw this.sizeChanged();
    let index = this.index < dict.keys.length ? this.index : -1;
    while (index >= 0 && dict.keys[index] === undefined) index--;
    if (index < 0) return this.finish();
    this.index = index - 1;
    this.remaining--;
    return index;
  }

  protected itemAt(index: number): Value | undefined {
    const dict = this.dict as PyDict;
    return index < 0 ? undefined : new PyTuple([dict.keys[index] as Value, dict.values[index] as Value]);
  }

  private finish(): number {
    this.dict = undefined;
    return -1;
  }

  private sizeChanged(): PyException {
    // The iterator stays broken even if the dict regains its size.
    this.size = -1;
    return runtimeError("dictionary changed size during iteration");
  }
}

abstract class DictReverseIterator extends DictIterator {
  constructor(dict: PyDict) {
    super(dict, dict.keys.length - 1);
  }
}

export class DictKeyIterator extends DictIterator {
  override next(): Value | undefined {
    const index = this.advance();
    return index < 0 ? undefined : this.dict?.keys[index];
  }
}

export class DictValueIterator extends DictIterator {
  override next(): Value | undefined {
    const index = this.advance();
    return index < 0 ? undefined : this.dict?.values[index];
  }
}

export class DictItemIterator extends DictIterator {
  override next(): Value | undefined {
    return this.itemAt(this.advance());
  }
}

export class DictReverseKeyIterator extends DictReverseIterator {
  override next(): Value | undefined {
    const index = this.retreat();
    return index < 0 ? undefined : this.dict?.keys[index];
  }
}

export class DictReverseValueIterator extends DictReverseIterator {
  override next(): Value | undefined {
    const index = this.retreat();
    return index < 0 ? undefined : this.dict?.values[index];
  }
}

export class DictReverseItemIterator extends DictReverseIterator {
  override next(): Value | undefined {
    return this.itemAt(this.retreat());
  }
}

const protocol: IteratorProtocol<DictIterator> = {
  remaining: (self) => (self.dict?.size === self.size ? Math.max(0, self.remaining) : 0),
  recipe: remainderRecipe,
};

defineIterator("dict_keyiterator", DictKeyIterator, protocol);
defineIterator("dict_valueiterator", DictValueIterator, protocol);
defineIterator("dict_itemiterator", DictItemIterator, protocol);
defineIterator("dict_reversekeyiterator", DictReverseKeyIterator, protocol);
defineIterator("dict_reversevalueiterator", DictReverseValueIterator, protocol);
defineIterator("dict_reverseitemiterator", DictReverseItemIterator, protocol);
