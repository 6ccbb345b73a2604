/**
 * A backtracking matcher that never recurses.
 *
 * Each open choice is four integers on one stack: a step, a position, the height of the trail, and a bound for runs.
 * The trail lists earlier register values, so that taking a choice up restores the registers as they were.
 *
 * A search that fails too often starts to note where each run and each round of a loop has begun. If the program is
 * memoryless, a second arrival at such a place can only fail as the first did, so the search takes polynomial time.
 */
import { type CharacterSet, isAsciiWord, isUnicodeWord, LINE_FEED, type Predicate } from "./characters.ts";
import type { Captures, Input, Mode } from "./input.ts";
import { At } from "./opcodes.ts";
import { Action, LAST_GROUP, type Program, type Step } from "./program.ts";

const CHOICE_SIZE = 4;
const INITIAL_STACK = 1024;
const FAILED = -1;
const FAILURES_BETWEEN_POLLS = 4096;
/** The bound of a choice that simply goes on at its step. */
const NO_BOUND = -1;
const MAX_VISIT_BITS = 2 ** 30;
const NO_UNITS = new Uint8Array(0);

function doubled(stack: Int32Array): Int32Array {
  const larger = new Int32Array(stack.length * 2);
  larger.set(stack);
  return larger;
}

class Matcher {
  private text = "";
  private units: Uint8Array | Uint32Array = NO_UNITS;
  private isText = true;
  private end = 0;
  private poll: Input["poll"] = undefined;
  private fuel = FAILURES_BETWEEN_POLLS;
  private registers = new Int32Array(64);
  private choices: Int32Array = new Int32Array(INITIAL_STACK);
  private choiceTop = 0;
  private trail: Int32Array = new Int32Array(INITIAL_STACK);
  private trailTop = 0;
  private failures = 0;
  /** A bit for each step at each position. */
  private visits: Uint8Array | undefined = undefined;

  find(
    program: Program,
    { characters, poll }: Input,
    start: number,
    end: number,
    mode: Mode,
    mustAdvance: boolean,
  ): Captures | undefined {
    this.isText = typeof characters === "string";
    if (typeof characters === "string") this.text = characters;
    else this.units = characters;
    this.end = end;
    this.poll = poll;
    this.failures = 0;
    if (this.registers.length < program.registerCount) this.registers = new Int32Array(program.registerCount);
    for (let i = 0; i < program.registerCount; i++) this.registers[i] = -1;
    const found = this.scan(program, start, mode, mustAdvance);
    this.letGo();
    return found;
  }

  private scan(program: Program, start: number, mode: Mode, mustAdvance: boolean): Captures | undefined {
    const latest = this.end - program.minimumWidth;
    const last = mode !== "search" ? start : program.isAnchored ? Math.min(0, latest) : latest;
    const shortestEnd = mode === "fullmatch" ? this.end : mustAdvance ? start + 1 : 0;
    if (program.minimumWidth > 0 && start > latest) return undefined;
    const first = program.firstCharacters;
    for (let position = start; position <= last; position++) {
      if (first !== undefined && !first.has(this.at(position))) continue;
      const end = this.run(program, position, shortestEnd);
      if (end !== FAILED) return this.captures(program.groupCount, position, end);
    }
    return undefined;
  }

  private letGo(): void {
    this.poll = undefined;
    this.visits = undefined;
    this.text = "";
    this.units = NO_UNITS;
    if (this.choices.length > INITIAL_STACK * 64) this.choices = new Int32Array(INITIAL_STACK);
    if (this.trail.length > INITIAL_STACK * 64) this.trail = new Int32Array(INITIAL_STACK);
  }

  private captures(groupCount: number, start: number, end: number): Captures {
    const spans = [start, end];
    for (let register = 2; register <= 2 * groupCount; register += 2) {
      if (this.hasMatched(register)) spans.push(this.registers[register], this.registers[register + 1]);
      else spans.push(-1, -1);
    }
    return { start, end, lastGroup: Math.max(this.registers[LAST_GROUP], 0), spans, texts: undefined };
  }

  /** Returns where the match ends. One long switch, since a call for each step would double the time. */
  private run(program: Program, position: number, shortestEnd: number): number {
    const { registers, end } = this;
    let step = program.entry;
    this.choiceTop = 0;
    this.trailTop = 0;
    for (;;) {
      const { operand } = step;
      let next = step.next;
      switch (step.action) {
        case Action.Accept:
          if (position >= shortestEnd) return position;
          position = FAILED;
          break;
        case Action.Character:
          position = position < end && (step.set as CharacterSet).has(this.at(position)) ? position + 1 : FAILED;
          break;
        case Action.GreedyRun:
          position = this.isRevisit(program, step, position)
            ? FAILED
            : this.giveBack(step, this.skipRun(step, position, step.max), position + step.min);
          break;
        case Action.LazyRun: {
          const stop = this.skipRun(step, position, step.min);
          position =
            stop < position + step.min || this.isRevisit(program, step, position)
              ? FAILED
              : this.takeMore(step, stop, position + Math.min(step.max, end - position));
          break;
        }
        case Action.Anchor:
          if (!this.isAt(operand, position)) position = FAILED;
          break;
        case Action.Open:
          this.assign(operand, position);
          break;
        case Action.Close:
          this.assign(operand, position);
          this.assign(LAST_GROUP, operand >> 1);
          break;
        case Action.Fork:
          if (step.set === undefined || (position < end && step.set.has(this.at(position))))
            this.offer(step.other, position, NO_BOUND);
          else next = step.other;
          break;
        case Action.EnterLoop:
          this.assign(operand, 0);
          this.assign(operand + 1, -1);
          break;
        case Action.GreedyLoop:
        case Action.LazyLoop:
          next = this.continueLoop(step, position);
          break;
        case Action.Round:
          this.assign(operand, registers[operand] + 1);
          this.assign(operand + 1, position);
          if (this.isRevisit(program, step, position)) position = FAILED;
          break;
        case Action.Save:
          this.assign(operand, this.choiceTop);
          this.assign(operand + 1, position);
          position = position < step.min ? FAILED : position - step.min;
          break;
        case Action.Commit:
          this.choiceTop = registers[operand];
          break;
        case Action.Rewind:
          this.choiceTop = registers[operand];
          position = registers[operand + 1];
          break;
        case Action.Reject:
          // The choice just below is the lookaround's own way on.
          this.choiceTop = registers[operand] - CHOICE_SIZE;
          position = FAILED;
          break;
        case Action.Reference:
          position = this.matchReference(step, position);
          break;
        case Action.Conditional:
          if (!this.hasMatched(operand)) next = step.other;
          break;
      }
      while (position === FAILED) {
        if (--this.fuel < 0) this.refuel(program);
        if (this.choiceTop === 0) {
          this.undo(0);
          return FAILED;
        }
        this.choiceTop -= CHOICE_SIZE;
        const { choices, choiceTop } = this;
        const bound = choices[choiceTop + 3];
        next = program.steps[choices[choiceTop]];
        position = choices[choiceTop + 1];
        this.undo(choices[choiceTop + 2]);
        if (bound !== NO_BOUND) {
          position = this.resumeRun(next, position, bound);
          next = next.next;
        }
      }
      step = next;
    }
  }

  private refuel(program: Program): void {
    this.fuel = FAILURES_BETWEEN_POLLS;
    this.failures += FAILURES_BETWEEN_POLLS;
    const places = program.steps.length * (this.end + 1);
    if (this.failures > places && places < MAX_VISIT_BITS && program.isMemoryless) {
      this.visits ??= new Uint8Array((places >> 3) + 1);
    }
    this.poll?.();
  }

  private isRevisit(program: Program, step: Step, position: number): boolean {
    const { visits } = this;
    if (visits === undefined) return false;
    const place = position * program.steps.length + step.id;
    const before = visits[place >> 3];
    visits[place >> 3] |= 1 << (place & 7);
    return visits[place >> 3] === before;
  }

  private at(position: number): number {
    return this.isText ? this.text.charCodeAt(position) : this.units[position];
  }

  private offer(step: Step, position: number, bound: number): void {
    if (this.choiceTop === this.choices.length) this.choices = doubled(this.choices);
    const { choices, choiceTop } = this;
    choices[choiceTop] = step.id;
    choices[choiceTop + 1] = position;
    choices[choiceTop + 2] = this.trailTop;
    choices[choiceTop + 3] = bound;
    this.choiceTop += CHOICE_SIZE;
  }

  private assign(register: number, value: number): void {
    if (this.trailTop === this.trail.length) this.trail = doubled(this.trail);
    this.trail[this.trailTop++] = register;
    this.trail[this.trailTop++] = this.registers[register];
    this.registers[register] = value;
  }

  private undo(height: number): void {
    const { trail, registers } = this;
    for (let top = this.trailTop; top > height; top -= 2) registers[trail[top - 2]] = trail[top - 1];
    this.trailTop = height;
  }

  /** The end of the longest run of the step's characters, up to `limit` of them. */
  private skipRun(step: Step, position: number, limit: number): number {
    const set = step.set as CharacterSet;
    const stop = position + Math.min(limit, this.end - position);
    while (position < stop && set.has(this.at(position))) position++;
    return position;
  }

  /** Whether the step after a run could match here, as far as one look tells. */
  private mayFollow({ next }: Step, position: number): boolean {
    return (
      next.action !== Action.Character || (position < this.end && (next.set as CharacterSet).has(this.at(position)))
    );
  }

  /** Ends a greedy run at `position` or before, but not before `lowest`. */
  private giveBack(step: Step, position: number, lowest: number): number {
    while (position >= lowest && !this.mayFollow(step, position)) position--;
    if (position > lowest) this.offer(step, position, lowest);
    return position < lowest ? FAILED : position;
  }

  /** Ends a lazy run at `position` or after, but not after `highest`. */
  private takeMore(step: Step, position: number, highest: number): number {
    for (; ; position++) {
      const canGrow = position < highest && (step.set as CharacterSet).has(this.at(position));
      if (this.mayFollow(step, position)) {
        if (canGrow) this.offer(step, position, highest);
        return position;
      }
      if (!canGrow) return FAILED;
    }
  }

  private resumeRun(step: Step, position: number, bound: number): number {
    return step.action === Action.GreedyRun
      ? this.giveBack(step, position - 1, bound)
      : this.takeMore(step, position + 1, bound);
  }

  /** An optional round that took nothing is the last, which keeps a loop from running for ever. */
  private continueLoop(loop: Step, position: number): Step {
    const count = this.registers[loop.operand];
    if (count < loop.min) {
      this.assign(loop.operand, count + 1);
      return loop.other.next;
    }
    if (count >= loop.max || position === this.registers[loop.operand + 1]) return loop.next;
    const isGreedy = loop.action === Action.GreedyLoop;
    this.offer(isGreedy ? loop.next : loop.other, position, NO_BOUND);
    return isGreedy ? loop.other : loop.next;
  }

  private hasMatched(register: number): boolean {
    return this.registers[register] >= 0 && this.registers[register + 1] >= this.registers[register];
  }

  private matchReference({ operand, fold }: Step, position: number): number {
    if (!this.hasMatched(operand)) return FAILED;
    for (let source = this.registers[operand]; source < this.registers[operand + 1]; source++, position++) {
      if (position >= this.end || fold(this.at(position)) !== fold(this.at(source))) return FAILED;
    }
    return position;
  }

  private isAt(where: number, position: number): boolean {
    switch (where) {
      case At.BEGINNING:
      case At.BEGINNING_STRING:
        return position === 0;
      case At.BEGINNING_LINE:
        return position === 0 || this.at(position - 1) === LINE_FEED;
      case At.END:
        return position === this.end || (position === this.end - 1 && this.at(position) === LINE_FEED);
      case At.END_LINE:
        return position === this.end || this.at(position) === LINE_FEED;
      case At.END_STRING:
        return position === this.end;
      case At.UNI_BOUNDARY:
      case At.UNI_NON_BOUNDARY:
        return this.isBoundary(isUnicodeWord, position) === (where === At.UNI_BOUNDARY);
      default:
        return this.isBoundary(isAsciiWord, position) === (where === At.BOUNDARY || where === At.LOC_BOUNDARY);
    }
  }

  private isBoundary(isWord: Predicate, position: number): boolean {
    return (position > 0 && isWord(this.at(position - 1))) !== (position < this.end && isWord(this.at(position)));
  }
}

let idleMatcher: Matcher | undefined;

export function runProgram(
  program: Program,
  input: Input,
  start: number,
  end: number,
  mode: Mode,
  mustAdvance: boolean,
): Captures | undefined {
  // A poll may run a signal handler, which may search too.
  const matcher = idleMatcher ?? new Matcher();
  idleMatcher = undefined;
  const found = matcher.find(program, input, start, end, mode, mustAdvance);
  idleMatcher = matcher;
  return found;
}
