import { defineType, None, PyObject, type Value } from "../../runtime/index.ts";
import type { Cursor } from "./compiled.ts";
import type { Mode } from "./engine/input.ts";
import { PyMatch } from "./match.ts";

export class PyScanner extends PyObject {
  private isFinished = false;
  private readonly unpin: (() => void) | undefined;

  constructor(readonly cursor: Cursor) {
    super();
    this.unpin = cursor.subject.pin();
  }

  advance(mode: Mode): Value {
    if (this.isFinished) return None;
    const found = this.cursor.advance(mode);
    if (found !== undefined) return new PyMatch(this.cursor, found);
    this.isFinished = true;
    this.unpin?.();
    return None;
  }
}

defineType<PyScanner>({
  name: "_sre.SRE_Scanner",
  layout: PyScanner,
  members(type) {
    type.method("match()", [], (self) => self.advance("match"));
    type.method("search()", [], (self) => self.advance("search"));
    type.member("pattern", (self) => self.cursor.pattern);
  },
});
