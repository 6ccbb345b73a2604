/**
 * Turns a tree into linked steps for the matcher.
 *
 * All that a match remembers lives in integer registers: group `n` has `2n` and `2n + 1`, and each loop, lookaround
 * and atomic group has two of its own after those. Register 0 holds the last group closed.
 */
import { type CharacterSet, type Fold, unchanged } from "./characters.ts";
import { At } from "./opcodes.ts";
import { firstCharacters, type Lookaround, minimumWidth, type Repeat, type Sequence, type Term } from "./tree.ts";

export const LAST_GROUP = 0;

/** Larger than any subject, yet a small integer to the engine. */
const UNBOUNDED = 2 ** 30 - 1;

// biome-ignore lint/suspicious/noConstEnum: inlined numbers give the matcher's switch a jump table
export const enum Action {
  Accept,
  /** Take one character of `set`. */
  Character,
  /** Take from `min` to `max` characters of `set`: as many as possible, or as few. */
  GreedyRun,
  LazyRun,
  Anchor,
  Open,
  Close,
  /** Go to `next` if the character is in `set`, or there is no `set`; on failure, to `other`. */
  Fork,
  /** Start a loop, whose registers hold its count and where its last optional round began. */
  EnterLoop,
  /** Choose between another round of `other` and going on to `next`. */
  GreedyLoop,
  LazyLoop,
  /** Begin an optional round. */
  Round,
  /** Note the open choices and the position, then move `min` characters back. */
  Save,
  /** Drop the choices opened since `Save`. `Rewind` also returns to its position, and `Reject` then fails. */
  Commit,
  Rewind,
  Reject,
  Reference,
  /** Go to `next` if the group has matched, else to `other`. */
  Conditional,
}

export class Step {
  next: Step = this;
  other: Step = this;
  set: CharacterSet | undefined = undefined;
  /** A register, or the kind of an anchor. */
  operand = 0;
  min = 0;
  max = 0;
  fold: Fold = unchanged;

  constructor(
    readonly action: Action,
    readonly id: number,
  ) {}
}

export class Program {
  readonly steps: Step[] = [];
  readonly entry: Step;
  readonly minimumWidth: number;
  readonly firstCharacters: CharacterSet | undefined;
  /** Whether it can match only at the very start of the subject. */
  readonly isAnchored: boolean;
  /** Whether the outcome from a step depends on the position alone, and on no group, count or saved place. */
  isMemoryless = true;
  registerCount: number;

  constructor(
    tree: Sequence,
    readonly groupCount: number,
  ) {
    this.registerCount = 2 * (groupCount + 1);
    this.entry = this.sequence(tree, this.step(Action.Accept, {}));
    this.minimumWidth = minimumWidth(tree);
    this.firstCharacters = firstCharacters(tree);
    const { action, operand } = this.entry;
    this.isAnchored = action === Action.Anchor && (operand === At.BEGINNING || operand === At.BEGINNING_STRING);
  }

  private step(action: Action, fields: Partial<Step>): Step {
    const step = Object.assign(new Step(action, this.steps.length), fields);
    this.steps.push(step);
    if (action === Action.Save || action === Action.Reference || action === Action.Conditional)
      this.isMemoryless = false;
    return step;
  }

  private newRegisters(): number {
    this.registerCount += 2;
    return this.registerCount - 2;
  }

  private sequence(terms: Sequence, next: Step): Step {
    return terms.reduceRight((following, term) => this.term(term, following), next);
  }

  private term(term: Term, next: Step): Step {
    switch (term.kind) {
      case "character":
        return this.step(Action.Character, { set: term.set, next });
      case "anchor":
        return this.step(Action.Anchor, { operand: term.where, next });
      case "open":
        return this.step(Action.Open, { operand: 2 * term.group, next });
      case "close":
        return this.step(Action.Close, { operand: 2 * term.group + 1, next });
      case "branch":
        return this.branch(term.options, next);
      case "repeat":
        return this.repeat(term, next);
      case "lookaround":
        return this.lookaround(term, next);
      case "atomic": {
        const operand = this.newRegisters();
        return this.step(Action.Save, {
          operand,
          next: this.sequence(term.body, this.step(Action.Commit, { operand, next })),
        });
      }
      case "reference":
        return this.step(Action.Reference, { operand: 2 * term.group, fold: term.fold, next });
      case "conditional": {
        const outcomes = { next: this.sequence(term.yes, next), other: this.sequence(term.no, next) };
        return this.step(Action.Conditional, { operand: 2 * term.group, ...outcomes });
      }
    }
  }

  private branch(options: readonly Sequence[], next: Step): Step {
    let other = this.sequence(options[options.length - 1], next);
    for (let i = options.length - 2; i >= 0; i--) {
      other = this.step(Action.Fork, {
        set: firstCharacters(options[i]),
        next: this.sequence(options[i], next),
        other,
      });
    }
    return other;
  }

  private repeat({ body, min, max, isLazy }: Repeat, next: Step): Step {
    const limits = { min: Math.min(min, UNBOUNDED), max: Math.min(max, UNBOUNDED) };
    if (body.length === 1 && body[0].kind === "character") {
      return this.step(isLazy ? Action.LazyRun : Action.GreedyRun, { set: body[0].set, next, ...limits });
    }
    if (min === 0 && max === 1) return this.branch(isLazy ? [[], body] : [body, []], next);
    if (min > 1 || limits.max < UNBOUNDED || minimumWidth(body) === 0) this.isMemoryless = false;
    const operand = this.newRegisters();
    const loop = this.step(isLazy ? Action.LazyLoop : Action.GreedyLoop, { operand, next, ...limits });
    loop.other = this.step(Action.Round, { operand, next: this.sequence(body, loop) });
    return this.step(Action.EnterLoop, { operand, next: loop });
  }

  private lookaround({ body, back, isNegated }: Lookaround, next: Step): Step {
    const operand = this.newRegisters();
    const min = Math.min(back, UNBOUNDED);
    const inner = this.sequence(body, this.step(isNegated ? Action.Reject : Action.Rewind, { operand, next }));
    const save = this.step(Action.Save, { operand, min, next: inner });
    return isNegated ? this.step(Action.Fork, { next: save, other: next }) : save;
  }
}
