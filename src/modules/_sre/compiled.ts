import { isStr, None, type PyDict, PyObject, typeError, type Value } from "../../runtime/index.ts";
import type { Captures, Mode } from "./engine/input.ts";
import { Regex } from "./engine/regex.ts";
import { Subject } from "./subject.ts";

export class PyPattern extends PyObject {
  readonly regex: Regex;

  /**
   * @param source `None` for a pattern built from a parse tree, which fits both text and bytes.
   * @param groupNames A name or `None` for each group.
   */
  constructor(
    readonly source: Value,
    readonly flags: number,
    readonly code: Uint32Array,
    readonly groupCount: number,
    readonly groupIndex: PyDict,
    readonly groupNames: readonly Value[],
  ) {
    super();
    this.regex = new Regex(code, groupCount);
  }

  subjectOf(object: Value): Subject {
    const subject = new Subject(object);
    if (subject.isBytes !== isStr(this.source) || this.source === None) return subject;
    throw typeError(
      subject.isBytes
        ? "cannot use a string pattern on a bytes-like object"
        : "cannot use a bytes pattern on a string-like object",
    );
  }
}

/** Successive matches in one subject. An empty match is never followed by another at the same place. */
export class Cursor {
  readonly subject: Subject;
  readonly start: number;
  readonly end: number;
  private position: number;
  private mustAdvance = false;

  constructor(
    readonly pattern: PyPattern,
    object: Value,
    start = 0,
    end = Number.MAX_SAFE_INTEGER,
  ) {
    this.subject = pattern.subjectOf(object);
    this.start = this.subject.clamp(start);
    this.end = this.subject.clamp(end);
    this.position = this.start;
  }

  advance(mode: Mode = "search"): Captures | undefined {
    const found = this.pattern.regex.find(this.subject, this.position, this.end, mode, this.mustAdvance);
    if (found !== undefined) {
      this.position = found.end;
      this.mustAdvance = found.end === found.start;
    }
    return found;
  }
}
