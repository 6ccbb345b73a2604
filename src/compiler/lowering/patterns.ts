/** `match`. A pattern emits tests that leave a labelled block on failure; names are bound once it has all matched. */
import type { ast } from "../../syntax/index.ts";
import type { Emitter } from "../emitter.ts";
import { literalOf } from "../literals.ts";
import { arrayOf, fixed, type Operand } from "../operand.ts";
import { condition } from "./conditions.ts";
import { expression } from "./expressions.ts";
import { storeName } from "./names.ts";
import { operands } from "./operands.ts";
import { statements } from "./statements.ts";

interface Attempt {
  readonly failLabel: string;
  /** The temporary that holds each captured name. */
  readonly captures: Map<string, string>;
}

export function matchStatement(e: Emitter, node: ast.Match): void {
  const subject = e.snapshot(expression(e, node.subject));
  const done = e.out.label();
  e.out.block(`${done}:`, () => {
    for (const matchCase of node.cases) {
      e.out.reusingTemporaries(() => e.conditionally(() => writeCase(e, matchCase, subject, done)));
    }
  });
}

function writeCase(e: Emitter, { pattern, guard, body }: ast.MatchCase, subject: Operand, done: string): void {
  const attempt: Attempt = { failLabel: e.out.label(), captures: new Map() };
  e.out.block(`${attempt.failLabel}:`, () => {
    e.reached(pattern);
    e.reached(pattern);
    match(e, pattern, subject, attempt);
    for (const [name, temporary] of attempt.captures) storeName(e, name, fixed(temporary), pattern);
    if (guard !== null) demand(e, condition(e, guard), attempt);
    statements(e, body);
    e.out.emit(`break ${done};`);
  });
}

function demand(e: Emitter, test: string, attempt: Attempt): void {
  e.out.emit(`if(!(${test}))break ${attempt.failLabel};`);
}

function capture(e: Emitter, name: string | null, code: string, { captures }: Attempt): void {
  if (name === null) return;
  if (!captures.has(name)) captures.set(name, e.out.temporary());
  e.out.emit(`${captures.get(name)}=${code};`);
}

function match(e: Emitter, pattern: ast.Pattern, subject: Operand, attempt: Attempt): void {
  switch (pattern.kind) {
    case "MatchValue":
      demand(e, e.truth(e.compare("eq", subject, expression(e, pattern.value), pattern), pattern), attempt);
      return;
    case "MatchSingleton":
      demand(e, `${subject.code}===${e.literal(literalOf(pattern.value)).code}`, attempt);
      return;
    case "MatchAs":
      if (pattern.pattern !== null) match(e, pattern.pattern, subject, attempt);
      capture(e, pattern.name, subject.code, attempt);
      return;
    case "MatchStar":
      capture(e, pattern.name, subject.code, attempt);
      return;
    case "MatchOr":
      matchAlternatives(e, pattern, subject, attempt);
      return;
    case "MatchSequence":
      matchSequence(e, pattern, subject, attempt);
      return;
    case "MatchMapping":
      matchMapping(e, pattern, subject, attempt);
      return;
    case "MatchClass":
      matchClass(e, pattern, subject, attempt);
  }
}

function matchAlternatives(e: Emitter, { patterns }: ast.MatchOr, subject: Operand, attempt: Attempt): void {
  const matched = e.out.label();
  e.out.block(`${matched}:`, () => {
    for (const alternative of patterns) {
      const failLabel = e.out.label();
      e.out.block(`${failLabel}:`, () => {
        match(e, alternative, subject, { failLabel, captures: attempt.captures });
        e.out.emit(`break ${matched};`);
      });
    }
    e.out.emit(`break ${attempt.failLabel};`);
  });
}

function isWildcard(pattern: ast.Pattern): boolean {
  if (pattern.kind === "MatchStar") return pattern.name === null;
  return pattern.kind === "MatchAs" && pattern.name === null;
}

/** Matches the items of a JavaScript array, which is absent if the subject has already failed. */
function matchEach(e: Emitter, patterns: readonly ast.Pattern[], array: string, attempt: Attempt): Operand {
  const items = e.save(array);
  demand(e, `${items.code}!==void 0`, attempt);
  for (const [index, pattern] of patterns.entries()) {
    if (!isWildcard(pattern)) match(e, pattern, e.save(`${items.code}[${index}]`), attempt);
  }
  return items;
}

function matchSequence(e: Emitter, pattern: ast.MatchSequence, subject: Operand, attempt: Attempt): void {
  const { patterns } = pattern;
  const star = patterns.findIndex(({ kind }) => kind === "MatchStar");
  const length = e.helperAt(pattern, "lengthOf", subject.code);
  demand(e, e.helper("isOfKind", subject.code, '"sequence"'), attempt);
  if (star < 0) demand(e, `${length}===${patterns.length}`, attempt);
  else if (patterns.length > 1) demand(e, `${length}>=${patterns.length - 1}`, attempt);
  if (patterns.every(isWildcard)) return;
  if (star < 0) {
    matchEach(e, patterns, `${e.helper("unpack", subject.code, String(patterns.length))}.slice()`, attempt);
  } else if (!isWildcard(patterns[star])) {
    const counts = [String(star), String(patterns.length - star - 1)];
    matchEach(e, patterns, e.helper("unpackStarred", subject.code, ...counts), attempt);
  } else {
    // With `*_`, only the items that are looked at are fetched.
    for (const [index, item] of patterns.entries()) {
      if (isWildcard(item)) continue;
      const position = index < star ? String(index) : `${length}-${patterns.length - index}`;
      match(e, item, e.save(e.helperAt(pattern, "getItem", subject.code, position)), attempt);
    }
  }
}

function matchMapping(e: Emitter, pattern: ast.MatchMapping, subject: Operand, attempt: Attempt): void {
  demand(e, e.helper("isOfKind", subject.code, '"mapping"'), attempt);
  const count = pattern.keys.length;
  if (count === 0 && pattern.rest === null) return;
  if (count > 0) demand(e, `${e.helperAt(pattern, "lengthOf", subject.code)}>=${count}`, attempt);
  const keys = e.save(arrayOf(operands(e, pattern.keys)));
  matchEach(e, pattern.patterns, e.helperAt(pattern, "matchKeys", subject.code, keys.code), attempt);
  capture(e, pattern.rest, e.helperAt(pattern, "withoutKeys", subject.code, keys.code), attempt);
}

function matchClass(e: Emitter, pattern: ast.MatchClass, subject: Operand, attempt: Attempt): void {
  const type = expression(e, pattern.cls);
  const shape = [String(pattern.patterns.length), JSON.stringify(pattern.kwd_attrs)];
  const attributes = e.helperAt(pattern, "matchClass", subject.code, type.code, ...shape);
  matchEach(e, [...pattern.patterns, ...pattern.kwd_patterns], attributes, attempt);
}
