/** `sqlite3.Row`: a tuple whose items can also be had by their columns' names. */
import {
  arg,
  defineType,
  equals,
  getItem,
  hashOf,
  hasIndex,
  indexError,
  instantiate,
  isStr,
  iterate,
  None,
  NotImplemented,
  normalizeInt,
  PyList,
  PyObject,
  PySlice,
  PyTuple,
  type PyType,
  reprText,
  type Str,
  textOf,
  type Value,
  wrongArgument,
} from "../../runtime/index.ts";
import { Cursor } from "./cursor.ts";

const ASCII = /^[\0-\x7f]*$/;

class Row extends PyObject {
  constructor(
    readonly data: PyTuple,
    readonly description: Value,
  ) {
    super();
  }

  get names(): Str[] {
    const entries = this.description === None ? [] : ((this.description as PyTuple).items as PyTuple[]);
    return entries.map((entry) => entry.items[0] as Str);
  }

  named(key: Str): Value {
    const wanted = textOf(key);
    const position = this.names.findIndex((name) => isSameName(textOf(name), wanted));
    if (position >= 0) return getItem(this.data, position);
    throw indexError(this.description === None ? `No item with key ${reprText(key)}` : "No item with that key");
  }
}

/** Case is ignored only in names that are all ASCII. */
function isSameName(a: string, b: string): boolean {
  return a === b || (a.length === b.length && a.toLowerCase() === b.toLowerCase() && ASCII.test(a + b));
}

function areEqual(self: Row, other: Row): boolean {
  return equals(self.description, other.description) && equals(self.data, other.data);
}

export const rowType: PyType = defineType<Row>({
  name: "sqlite3.Row",
  layout: Row,
  doc: "A row whose values can be had by position or by name.",
  subclassable: true,
  slots: {
    length: (self) => self.data.items.length,
    iter: (self) => iterate(self.data),
    getItem(self, key) {
      if (isStr(key)) return self.named(key);
      if (hasIndex(key) || key instanceof PySlice) return getItem(self.data, key);
      throw indexError("Index must be int or string");
    },
    hash: (self) => normalizeInt(BigInt(hashOf(self.description)) ^ BigInt(hashOf(self.data))),
    eq: (self, other) => (other instanceof Row ? areEqual(self, other) : NotImplemented),
    ne: (self, other) => (other instanceof Row ? !areEqual(self, other) : NotImplemented),
  },
  members(type) {
    type.new("(cursor, data, /)", [arg.any, arg.any], (subtype, cursor, data) => {
      if (!(cursor instanceof Cursor)) throw wrongArgument("Row() argument 1", "sqlite3.Cursor", cursor);
      if (!(data instanceof PyTuple)) throw wrongArgument("Row() argument 2", "tuple", data);
      return instantiate(subtype, Row, data, cursor.description);
    });
    type.method("keys() -- Return the names of the columns.", [], (self) => new PyList(self.names));
  },
});
