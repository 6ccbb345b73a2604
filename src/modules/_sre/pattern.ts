import { detachAll } from "../../codecs/index.ts";
import {
  arg,
  call,
  defineType,
  equals,
  getAttribute,
  hashBits,
  importAttribute,
  isCallable,
  isStr,
  None,
  NotImplemented,
  PyBytes,
  PyDict,
  PyList,
  PyMappingProxy,
  PyTuple,
  reprText,
  type Str,
  strFromText,
  type TypeBuilder,
  textOf,
  type Value,
} from "../../runtime/index.ts";
import { replaceInBytes } from "./byte-replacement.ts";
import { Cursor, PyPattern } from "./compiled.ts";
import type { Mode } from "./engine/input.ts";
import { PyMatch } from "./match.ts";
import { PyScanner } from "./scanner.ts";
import type { Subject } from "./subject.ts";
import { compileTemplate, PyTemplate } from "./template.ts";

const FLAGS = { IGNORECASE: 2, LOCALE: 4, MULTILINE: 8, DOTALL: 16, UNICODE: 32, VERBOSE: 64, DEBUG: 128, ASCII: 256 };
const BACKSLASH = 0x5c;

/** The pieces that one call of the engine cuts, if the pattern has no groups and the whole subject is searched. */
function piecesInBulk(
  { pattern, subject, start, end }: Cursor,
  cut: (text: string, regExp: RegExp) => string[],
): PyList | undefined {
  const isSimple = pattern.groupCount === 0 && end - start === subject.characters.length;
  const pieces = isSimple ? pattern.regex.inBulk(subject, cut) : undefined;
  if (pieces === undefined) return undefined;
  return new PyList(subject.isBytes ? pieces.map((piece) => subject.fromText(piece)) : detachAll(pieces, end));
}

function findAll(cursor: Cursor): PyList {
  const quick = piecesInBulk(cursor, (text, regExp) => text.match(regExp) ?? []);
  if (quick !== undefined) return quick;
  const { subject, pattern } = cursor;
  const empty = subject.slice(0, 0);
  const items: Value[] = [];
  for (let found = cursor.advance(); found !== undefined; found = cursor.advance()) {
    if (pattern.groupCount <= 1) {
      items.push(subject.group(found, pattern.groupCount) ?? empty);
    } else {
      const groups: Value[] = [];
      for (let group = 1; group <= pattern.groupCount; group++) groups.push(subject.group(found, group) ?? empty);
      items.push(new PyTuple(groups));
    }
  }
  return new PyList(items);
}

/** A `limit` of 0 means none. */
function split(pattern: PyPattern, object: Value, limit: number): PyList {
  const cursor = new Cursor(pattern, object);
  const quick = limit === 0 ? piecesInBulk(cursor, (text, regExp) => text.split(regExp)) : undefined;
  if (quick !== undefined) return quick;
  const { subject } = cursor;
  const pieces: Value[] = [];
  let last = 0;
  for (let count = 0; limit === 0 || count < limit; count++) {
    const found = cursor.advance();
    if (found === undefined) break;
    pieces.push(subject.slice(last, found.start));
    for (let group = 1; group <= pattern.groupCount; group++) pieces.push(subject.group(found, group) ?? None);
    last = found.end;
  }
  pieces.push(subject.slice(last, cursor.end));
  return new PyList(pieces);
}

/** `undefined` for a replacement that is a function. */
function templateFor(pattern: PyPattern, replacement: Value): PyTemplate | undefined {
  if (isCallable(replacement)) return undefined;
  const isLiteral = isStr(replacement)
    ? !textOf(replacement).includes("\\")
    : replacement instanceof PyBytes && !replacement.bytes.includes(BACKSLASH);
  return isLiteral ? new PyTemplate([replacement], []) : compileTemplate(pattern, replacement);
}

function replaceInBulk(pattern: PyPattern, template: PyTemplate, subject: Subject): Value | undefined {
  const [literal] = template.literals;
  return pattern.regex.inBulk(subject, (text, regExp) => {
    if (subject.isBytes && template.groups.length === 0 && literal instanceof PyBytes) {
      return new PyBytes(replaceInBytes(subject.characters as Uint8Array, text, regExp, literal.bytes));
    }
    const form = template.nativeForm(pattern, subject);
    return form === undefined ? undefined : subject.fromText(text.replace(regExp, form));
  });
}

/** The commonest case: plain text in place of each match in plain text. */
function replaceInText(cursor: Cursor, text: string, replacement: string, limit: number): string {
  let result = "";
  let last = 0;
  for (let count = 0; limit === 0 || count < limit; count++) {
    const found = cursor.advance();
    if (found === undefined) break;
    result += text.slice(last, found.start) + replacement;
    last = found.end;
  }
  return result + text.slice(last);
}

function isVerbatim(replacement: string): boolean {
  return replacement === "" || !(replacement.includes("\\") || replacement.includes("$"));
}

function replaceAll(pattern: PyPattern, replacement: Value, object: Value, limit: number): Value {
  if (typeof object === "string" && typeof replacement === "string" && isVerbatim(replacement)) {
    const cursor = new Cursor(pattern, object);
    const whole =
      limit === 0
        ? pattern.regex.inBulk(cursor.subject, (text, regExp) => text.replace(regExp, replacement))
        : undefined;
    return whole ?? replaceInText(cursor, object, replacement, limit);
  }
  const template = templateFor(pattern, replacement);
  const cursor = new Cursor(pattern, object);
  const quick = template && limit === 0 ? replaceInBulk(pattern, template, cursor.subject) : undefined;
  return quick ?? substitute(cursor, template ?? replacement, limit)[0];
}

/** `replacement` is a template or a function. Returns the result and the number of replacements. */
function substitute(cursor: Cursor, replacement: Value, limit: number): [Value, number] {
  const { subject } = cursor;
  const { object } = subject;
  const unpin = subject.pin();
  try {
    const parts: Value[] = [];
    let last = 0;
    let count = 0;
    for (; limit === 0 || count < limit; count++) {
      const found = cursor.advance();
      if (found === undefined) break;
      if (last < found.start) parts.push(subject.slice(last, found.start));
      if (replacement instanceof PyTemplate) {
        replacement.expand(cursor.pattern, subject, found, parts);
      } else {
        const part = call(replacement, new PyMatch(cursor, found));
        if (part !== None) parts.push(part);
      }
      last = found.end;
    }
    if (count === 0 && typeof object === "string") return [object, 0];
    if (last < cursor.end) parts.push(subject.slice(last, cursor.end));
    return [subject.join(parts), count];
  } finally {
    unpin?.();
  }
}

function matchOnce(cursor: Cursor, mode: Mode): Value {
  const found = cursor.advance(mode);
  return found === undefined ? None : new PyMatch(cursor, found);
}

function repr({ source, flags }: PyPattern): Str {
  const isImpliedUnicode = isStr(source) && (flags & (FLAGS.LOCALE | FLAGS.UNICODE | FLAGS.ASCII)) === FLAGS.UNICODE;
  let unnamed = isImpliedUnicode ? flags & ~FLAGS.UNICODE : flags;
  const names: string[] = [];
  for (const [name, bit] of Object.entries(FLAGS)) {
    if (unnamed & bit) names.push(`re.${name}`);
    unnamed &= ~bit;
  }
  if (unnamed !== 0) names.push(`0x${(unnamed >>> 0).toString(16)}`);
  const shown = Array.from(reprText(source).slice(0, 400)).slice(0, 200).join("");
  return strFromText(`re.compile(${shown}${names.length > 0 ? ", " : ""}${names.join("|")})`);
}

function samePattern(a: PyPattern, b: PyPattern): boolean {
  if (a.flags !== b.flags || isStr(a.source) !== isStr(b.source) || a.code.length !== b.code.length) return false;
  return a === b || (a.code.every((word, i) => word === b.code[i]) && equals(a.source, b.source));
}

function addMethods(type: TypeBuilder<PyPattern>): void {
  const inRange = (name: string, doc: string, body: (cursor: Cursor) => Value): void =>
    type.method(
      `${name}(string, pos=0, endpos=sys.maxsize) -- ${doc}`,
      [arg.any, arg.size, arg.size],
      (self, object, start, end) => body(new Cursor(self, object, start, end)),
    );
  inRange("match", "Match at the start of the string, or return None.", (cursor) => matchOnce(cursor, "match"));
  inRange("fullmatch", "Match the whole string, or return None.", (cursor) => matchOnce(cursor, "fullmatch"));
  inRange("search", "Find the first match, or return None.", (cursor) => matchOnce(cursor, "search"));
  inRange("findall", "List what each match, or its groups, matched.", findAll);
  inRange("scanner", "An object that yields successive matches.", (cursor) => new PyScanner(cursor));
  inRange("finditer", "Iterate over the matches.", (cursor) =>
    call(importAttribute("builtins", "iter"), getAttribute(new PyScanner(cursor), "search"), None),
  );
  type.method("split(string, maxsplit=0) -- Cut the string at each match.", [arg.any, arg.size], split);
  type.method(
    "sub(repl, string, count=0) -- Replace each match, by a template or by a function's result.",
    [arg.any, arg.any, arg.size],
    replaceAll,
  );
  type.method(
    "subn(repl, string, count=0) -- As sub(), but also return the number of replacements.",
    [arg.any, arg.any, arg.size],
    (self, replacement, object, limit) => {
      const template = templateFor(self, replacement);
      return new PyTuple(substitute(new Cursor(self, object), template ?? replacement, limit));
    },
  );
  type.method("__copy__()", [], (self) => self);
  type.method("__deepcopy__(memo, /)", [arg.any], (self) => self);
}

export const patternType = defineType<PyPattern>({
  name: "re.Pattern",
  layout: PyPattern,
  doc: "A compiled regular expression.",
  weakReferenceable: true,
  slots: {
    repr,
    hash: (self) => (hashBits(self.source) >>> 1) ^ (self.flags >>> 1),
    eq: (self, other) => (other instanceof PyPattern ? samePattern(self, other) : NotImplemented),
    ne: (self, other) => (other instanceof PyPattern ? !samePattern(self, other) : NotImplemented),
  },
  members(type) {
    addMethods(type);
    type.member("pattern", (self) => self.source);
    type.member("flags", (self) => self.flags);
    type.member("groups", (self) => self.groupCount);
    type.property("groupindex", ({ groupIndex }) =>
      groupIndex.size > 0 ? new PyMappingProxy(groupIndex) : new PyDict(),
    );
    type.generic();
  },
});
