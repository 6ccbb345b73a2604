import { requireBuiltin } from "../containers/support.ts";
import type { TypeBuilder } from "../core/index.ts";
import { arg, defineType, PyIterator, PyTuple, type Str, type Value } from "../core/index.ts";
import { isAsciiStr } from "./casing.ts";
import { codePointAt, skeletonOf, strFromCodePoint } from "./indexing.ts";

export class StrIterator extends PyIterator {
  index = 0;
  /** Emptied at the end, after which `__setstate__` cannot revive the iterator. */
  units: string;

  constructor(public text: Str) {
    super();
    this.units = skeletonOf(text);
  }

  override next(): Value | undefined {
    if (this.index >= this.units.length) {
      this.text = this.units = "";
      this.index = 0;
      return undefined;
    }
    const index = this.index++;
    return typeof this.text === "string" ? this.units[index] : strFromCodePoint(codePointAt(this.text, index));
  }
}

/** CPython has a second type for ASCII text, and its name shows in messages. */
class AsciiStrIterator extends StrIterator {}

function members(type: TypeBuilder<StrIterator>): void {
  type.method("__length_hint__() -- Return how many characters remain.", [], (self) => self.units.length - self.index);
  type.method("__reduce__() -- Support pickling.", [], (self) => {
    const iter = requireBuiltin("iter");
    const args = new PyTuple([self.text]);
    return new PyTuple(self.units === "" ? [iter, args] : [iter, args, self.index]);
  });
  type.method("__setstate__(state, /) -- Support unpickling.", [arg.size], (self, index) => {
    self.index = Math.min(Math.max(index, 0), self.units.length);
  });
}

defineType({ name: "str_iterator", layout: StrIterator, members });
defineType({ name: "str_ascii_iterator", layout: AsciiStrIterator, members });

export function iterateStr(text: Str): StrIterator {
  return isAsciiStr(text) ? new AsciiStrIterator(text) : new StrIterator(text);
}
