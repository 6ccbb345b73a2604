/** Replacement templates, which `re` parses and caches for us. */
import {
  call,
  defineType,
  exactStr,
  importAttribute,
  indexError,
  intValue,
  isBytesLike,
  isStr,
  PyBytes,
  type PyList,
  PyObject,
  readableBytes,
  runtimeError,
  toSize,
  typeError,
  typeName,
  type Value,
} from "../../runtime/index.ts";
import type { PyPattern } from "./compiled.ts";
import type { Captures } from "./engine/input.ts";
import type { Subject } from "./subject.ts";

export class PyTemplate extends PyObject {
  /** @param literals One more than `groups`: they surround them. */
  constructor(
    readonly literals: readonly Value[],
    readonly groups: readonly number[],
  ) {
    super();
  }

  /** The template as `String.prototype.replace` reads it, if it can be put so. */
  nativeForm(pattern: PyPattern, subject: Subject): string | undefined {
    let form = "";
    for (let i = 0; i < this.literals.length; i++) {
      const literal = subject.toText(this.literals[i]);
      const group: number | undefined = this.groups[i];
      if (literal === undefined || group > Math.min(pattern.groupCount, 99)) return undefined;
      form += literal.includes("$") ? literal.replaceAll("$", "$$$$") : literal;
      if (group !== undefined) form += group === 0 ? "$&" : `$${String(group).padStart(2, "0")}`;
    }
    return form;
  }

  /** Appends the pieces of the expansion to `parts`. */
  expand(pattern: PyPattern, subject: Subject, captures: Captures, parts: Value[]): void {
    parts.push(this.literals[0]);
    for (let i = 0; i < this.groups.length; i++) {
      if (this.groups[i] > pattern.groupCount) throw indexError("no such group");
      const text = subject.group(captures, this.groups[i]);
      if (text !== undefined) parts.push(text);
      parts.push(this.literals[i + 1]);
    }
  }
}

defineType({ name: "_sre.SRE_Template", layout: PyTemplate });

/** From literals and group numbers in turn. */
export function templateFromItems({ items }: PyList): PyTemplate {
  const groups = items.filter((_, i) => i % 2 === 1).map(groupNumber);
  if (items.length % 2 === 0 || groups.some((group) => group < 0)) throw typeError("invalid template");
  return new PyTemplate(
    items.filter((_, i) => i % 2 === 0),
    groups,
  );
}

function groupNumber(item: Value): number {
  if (intValue(item) === undefined) throw typeError("an integer is required");
  return toSize(item, "Python int too large to convert to C ssize_t");
}

/** The cache in `re` needs a key that can be hashed. */
function hashableForm(text: Value): Value {
  if (isStr(text)) return exactStr(text);
  return isBytesLike(text) ? new PyBytes(readableBytes(text).slice()) : text;
}

export function compileTemplate(pattern: PyPattern, text: Value): PyTemplate {
  const template = call(importAttribute("re", "_compile_template"), pattern, hashableForm(text));
  if (template instanceof PyTemplate) return template;
  throw runtimeError(`the result of compiling a replacement string is ${typeName(template)}`);
}
