/**
 * `match`. A pattern consumes the subject on top of the stack. What it captures sinks below the values that enclosing
 * patterns are still working on, and is stored only once the whole case has matched.
 */
import { type ast, foldPatternLiteral } from "../../syntax/index.ts";
import { Binary, Op } from "../opcodes.ts";
import type { CodeBuilder } from "./builder.ts";
import { emitComparison, jumpIf } from "./conditions.ts";
import { intConstant, namesConstant } from "./constants.ts";
import { expression, unpack } from "./expressions.ts";
import { Block, type Location } from "./flow-graph.ts";
import { useName } from "./names.ts";
import { statements } from "./statements.ts";

function isWildcard(pattern: ast.Pattern): boolean {
  return (
    (pattern.kind === "MatchStar" || (pattern.kind === "MatchAs" && pattern.pattern === null)) && pattern.name === null
  );
}

/** One try at matching: a case, or an alternative of an or-pattern. */
class Attempt {
  /** The names of the captured values, from the topmost down. */
  readonly captures: string[] = [];
  /** How many values lie over the captured ones. */
  private working = 0;
  /** Where to go on failure, by the number of values to drop. */
  private readonly failures: Block[] = [];

  constructor(private readonly code: CodeBuilder) {}

  failure(dropped: number): Block {
    while (this.failures.length <= dropped) this.failures.push(new Block());
    return this.failures[dropped];
  }

  placeFailures(location: Location): void {
    for (let dropped = this.failures.length - 1; dropped >= 0; dropped--) {
      this.code.place(this.failures[dropped]);
      if (dropped > 0) this.code.emitAll(location, Op.POP_TOP);
    }
  }

  match(pattern: ast.Pattern): void {
    const { code } = this;
    switch (pattern.kind) {
      case "MatchValue":
        this.literal(pattern.value);
        emitComparison(code, "Eq", true, pattern);
        return this.failIf(Op.POP_JUMP_IF_FALSE, pattern);
      case "MatchSingleton":
        code.loadConstant(pattern.value, pattern);
        emitComparison(code, "Is", true, pattern);
        return this.failIf(Op.POP_JUMP_IF_FALSE, pattern);
      case "MatchStar":
        return this.capture(pattern.name, pattern);
      case "MatchAs":
        if (pattern.pattern !== null) {
          code.emit(Op.COPY, 1, pattern);
          this.matchAll([pattern.pattern], 1);
        }
        return this.capture(pattern.name, pattern);
      case "MatchSequence":
        return this.sequence(pattern);
      case "MatchMapping":
        return this.mapping(pattern);
      case "MatchClass":
        return this.instance(pattern);
      default:
        return this.alternatives(pattern);
    }
  }

  private literal(node: ast.Expr): void {
    const constant = foldPatternLiteral(node);
    if (constant) this.code.loadConstant(constant, node);
    else expression(this.code, node);
  }

  /** `held` values of this pattern's own stay on the stack after the jump has taken its operand. */
  private failIf(opcode: Op, location: Location, held = 0): void {
    this.code.jump(this.failure(this.working + held + this.captures.length), location, opcode);
  }

  /** Matches a value for each pattern, topmost first. `held` more lie under those. */
  private matchAll(patterns: readonly ast.Pattern[], held: number): void {
    this.working += held + patterns.length;
    for (const pattern of patterns) {
      this.working--;
      this.match(pattern);
    }
    this.working -= held;
  }

  /** Moves the top of the stack down past so many values. */
  private sink(count: number, location: Location): void {
    for (let depth = count + 1; depth > 1; depth--) this.code.emit(Op.SWAP, depth, location);
  }

  private capture(name: string | null, location: Location): void {
    if (name === null) return this.code.emitAll(location, Op.POP_TOP);
    this.sink(this.working + this.captures.length, location);
    this.captures.push(name);
  }

  private checkLength(operator: "Eq" | "GtE", length: number, location: Location): void {
    this.code.emitAll(location, Op.GET_LEN);
    this.code.loadConstant(intConstant(length), location);
    emitComparison(this.code, operator, false, location);
    this.failIf(Op.POP_JUMP_IF_FALSE, location, 1);
  }

  private sequence(node: ast.MatchSequence): void {
    const { code } = this;
    const { patterns } = node;
    const starred = patterns.findIndex(({ kind }) => kind === "MatchStar");
    code.emitAll(node, Op.MATCH_SEQUENCE);
    this.failIf(Op.POP_JUMP_IF_FALSE, node, 1);
    if (starred < 0) this.checkLength("Eq", patterns.length, node);
    else if (patterns.length > 1) this.checkLength("GtE", patterns.length - 1, node);
    if (patterns.every(isWildcard) || (starred >= 0 && isWildcard(patterns[starred]))) {
      for (const [index, pattern] of patterns.entries())
        if (!isWildcard(pattern)) this.item(node, index, index > starred);
      code.emitAll(node, Op.POP_TOP);
    } else {
      unpack(code, patterns.length, starred, node);
      this.matchAll(patterns, 0);
    }
  }

  /** The subject need not take negative indices, so one from the end is worked out from its length. */
  private item(node: ast.MatchSequence, index: number, isFromEnd: boolean): void {
    const { code } = this;
    code.emit(Op.COPY, 1, node);
    if (isFromEnd) code.emitAll(node, Op.GET_LEN);
    code.loadConstant(intConstant(isFromEnd ? node.patterns.length - index : index), node);
    if (isFromEnd) code.emit(Op.BINARY_OP, Binary.SUBTRACT, node);
    code.emit(Op.BINARY_OP, Binary.SUBSCRIPT, node);
    this.matchAll([node.patterns[index]], 1);
  }

  /** Matches the items of the tuple on top, which is `None` if the subject lacks any of them. */
  private matchFound(patterns: readonly ast.Pattern[], held: number, location: Location): void {
    this.code.emit(Op.COPY, 1, location);
    this.failIf(Op.POP_JUMP_IF_NONE, location, held + 1);
    this.code.emit(Op.UNPACK_SEQUENCE, patterns.length, location);
    this.matchAll(patterns, held);
  }

  private mapping(node: ast.MatchMapping): void {
    const { code } = this;
    const { keys, rest } = node;
    code.emitAll(node, Op.MATCH_MAPPING);
    this.failIf(Op.POP_JUMP_IF_FALSE, node, 1);
    if (keys.length === 0 && rest === null) return code.emitAll(node, Op.POP_TOP);
    if (keys.length > 0) this.checkLength("GtE", keys.length, node);
    for (const key of keys) this.literal(key);
    code.emit(Op.BUILD_TUPLE, keys.length, node);
    code.emitAll(node, Op.MATCH_KEYS);
    this.matchFound(node.patterns, 2, node);
    if (rest === null) return code.emitAll(node, Op.POP_TOP, Op.POP_TOP);
    code.emit(Op.BUILD_MAP, 0, node);
    code.emit(Op.SWAP, 3, node);
    code.emit(Op.DICT_UPDATE, 2, node);
    code.emit(Op.UNPACK_SEQUENCE, keys.length, node);
    for (let left = keys.length; left > 0; left--) {
      code.emit(Op.COPY, left + 1, node);
      code.emit(Op.SWAP, 2, node);
      code.emitAll(node, Op.DELETE_SUBSCR);
    }
    this.capture(rest, node);
  }

  private instance(node: ast.MatchClass): void {
    expression(this.code, node.cls);
    this.code.loadConstant(namesConstant(node.kwd_attrs), node);
    this.code.emit(Op.MATCH_CLASS, node.patterns.length, node);
    this.matchFound([...node.patterns, ...node.kwd_patterns], 0, node);
  }

  /** Each alternative captures the same names, and leaves them over the subject in the order of the first. */
  private alternatives(node: ast.MatchOr): void {
    const { code } = this;
    const matched = new Block();
    let order: readonly string[] | undefined;
    for (const pattern of node.patterns) {
      const attempt = new Attempt(code);
      code.emit(Op.COPY, 1, pattern);
      attempt.match(pattern);
      order ??= attempt.captures;
      attempt.arrange(order, pattern);
      code.jump(matched, pattern);
      attempt.placeFailures(pattern);
    }
    code.emitAll(node, Op.POP_TOP);
    this.failIf(Op.JUMP_FORWARD, node);
    code.place(matched);
    const names = order ?? [];
    this.working += names.length + 1;
    for (const name of names) {
      this.working--;
      this.capture(name, node);
    }
    this.working--;
    code.emitAll(node, Op.POP_TOP);
  }

  /** Sorts the captured values, deepest first, by way of the top. */
  private arrange(order: readonly string[], location: Location): void {
    const names = [...this.captures];
    const swapWithTop = (index: number): void => {
      if (index > 0) this.code.emit(Op.SWAP, index + 1, location);
      [names[0], names[index]] = [names[index], names[0]];
    };
    for (let index = names.length - 1; index > 0; index--) {
      if (names[index] === order[index]) continue;
      swapWithTop(names.indexOf(order[index]));
      swapWithTop(index);
    }
  }
}

export function matchStatement(code: CodeBuilder, node: ast.Match): void {
  const end = new Block();
  const last = node.cases[node.cases.length - 1];
  const hasDefault = node.cases.length > 1 && isWildcard(last.pattern);
  const tested = hasDefault ? node.cases.slice(0, -1) : node.cases;
  expression(code, node.subject);
  for (const [index, { pattern, guard, body }] of tested.entries()) {
    const keepsSubject = index < tested.length - 1;
    const attempt = new Attempt(code);
    if (keepsSubject) code.emit(Op.COPY, 1, pattern);
    attempt.match(pattern);
    for (const name of attempt.captures) useName(code, name, "Store", pattern);
    if (guard !== null) jumpIf(code, guard, attempt.failure(0), false);
    if (keepsSubject) code.emitAll(undefined, Op.POP_TOP);
    statements(code, body);
    code.jump(end, undefined);
    attempt.placeFailures(pattern);
  }
  if (hasDefault) {
    code.emitAll(last.pattern, Op.NOP);
    if (last.guard !== null) jumpIf(code, last.guard, end, false);
    statements(code, last.body);
  }
  code.place(end);
}
