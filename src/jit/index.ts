/**
 * Decides what is compiled and when.
 *
 * Code that has run long enough is first watched for a while, and then compiled for what it was seen to meet: once for
 * calls, and once for each loop or yield at which a running frame wants to go on. Code that keeps having to leave for
 * the interpreter, or has assumed something that no longer holds, is discarded, watched and compiled again.
 */
import { CodeFlags, Op, Resume } from "../bytecode/opcodes.ts";
import {
  type CachedEntry,
  type Entry,
  type Frame,
  type FrameEntry,
  type Instruction,
  type Link,
  pending,
  type Slots,
  type Step,
  tiering,
} from "../interpreter/index.ts";
import { Signal } from "../interpreter/signals.ts";
import { debugging, type PyFunction, systemError, thread, Validity } from "../runtime/index.ts";
import { compileContinuation, compileFunction, isCompilable, TooLarge } from "./compiler.ts";
import { type Exit, ExitKind, type Owner } from "./exits.ts";
import { profileOf } from "./profile.ts";

const policy = tiering.isEager
  ? { looks: 1, stepsPerLook: 1, toleratedExits: 1, visitsBeforeCompiling: 1, turnsBeforeCompiling: 1 }
  : { looks: 5, stepsPerLook: 300, toleratedExits: 500, visitsBeforeCompiling: 20, turnsBeforeCompiling: 500 };

/** After so many compilations, a site that fails once gets its general form. */
const PATIENT_GENERATIONS = 3;
const MAX_DOUBLINGS = 16;
const NEVER = 2 ** 29;

/** One compilation of a link, in all its entries. */
class Generation implements Owner {
  readonly validity = new Validity();
  private exits = 0;
  /** By the instruction at which they go on: the compiled code, or until then the number of visits. */
  readonly entries = new Map<Instruction, FrameEntry | number>();
  /** The sites whose caches hold one of those. */
  readonly hosts = new Set<Instruction>();
  calls = 0;
  looks: number;

  constructor(
    private readonly link: Link,
    private readonly number: number,
  ) {
    this.looks = number === 0 ? 0 : policy.looks - 1;
  }

  noteExit({ frames, kind }: Exit): void {
    const { link, at } = frames[frames.length - 1];
    const profile = profileOf(link.routine);
    const site = profile.sites.get(at);
    if (site !== undefined && kind === ExitKind.GUARD && site.lastFailure !== this) {
      site.lastFailure = this;
      site.failures += this.number >= PATIENT_GENERATIONS ? 2 : 1;
      profile.watch(at);
    }
    // An exit costs little beside a compilation, and meanwhile the interpreter meets more of what is to come.
    const isDue = ++this.exits >= policy.toleratedExits * 2 ** Math.min(this.number, MAX_DOUBLINGS);
    if (isDue && this.link.compiled === this) this.discard();
  }

  discard(): void {
    const { link } = this;
    link.interpret();
    link.compiled = new Generation(link, this.number + 1);
    // What keeps changing under the code must not keep it being compiled.
    link.countdown = policy.stepsPerLook * (2 ** Math.min(this.number, MAX_DOUBLINGS) - 1);
    for (const site of this.hosts) site.cache = undefined;
  }
}

/** A fault in the compiler leaves the code interpreted. */
function attempt<T>(link: Link, compile: () => T): T | undefined {
  try {
    return compile();
  } catch (thrown) {
    link.countdown = NEVER;
    const isFault = !(thrown instanceof TooLarge) && !(thrown instanceof RangeError);
    if (isFault && debugging.showInternalErrors) throw systemError(`fault in the JIT: ${(thrown as Error).stack}`);
    return undefined;
  }
}

function starterFor(entry: Entry, count: number): NonNullable<Link["start"]> {
  const parameters = (slots: Slots): Parameters<Entry>[1][] => slots as Parameters<Entry>[1][];
  if (count > 4) return (callee, slots) => entry(callee, ...parameters(slots).slice(0, count));
  // Every frame has at least two slots, and an entry ignores what follows its parameters.
  if (count <= 2) return (callee: PyFunction, slots) => entry(callee, parameters(slots)[0], parameters(slots)[1]);
  return (callee, slots) =>
    entry(callee, parameters(slots)[0], parameters(slots)[1], parameters(slots)[2], parameters(slots)[3]);
}

function noteCall(link: Link, generation: Generation): void {
  if (link.start !== undefined || ++generation.calls < policy.visitsBeforeCompiling) return;
  const entry = attempt(link, () => compileFunction(link, generation));
  if (entry === undefined) return;
  link.entry = entry;
  link.start = starterFor(entry, link.code.parameterCount);
}

function entryAt(site: Instruction, frame: Frame, generation: Generation): FrameEntry | undefined {
  const link = frame.linked;
  let entry = generation.entries.get(site.next) ?? 0;
  if (typeof entry === "number") {
    const needed = site.opcode === Op.RESUME ? policy.visitsBeforeCompiling : policy.turnsBeforeCompiling;
    entry = entry + 1 < needed ? entry + 1 : (attempt(link, () => compileContinuation(frame, site, generation)) ?? 0);
    generation.entries.set(site.next, entry);
  }
  if (typeof entry === "number") return undefined;
  generation.hosts.add(site);
  site.cache = { link, entry } satisfies CachedEntry;
  return entry;
}

export function hotSpot(site: Instruction, frame: Frame): Step {
  const link = frame.linked;
  const cached = site.cache as CachedEntry | undefined;
  link.countdown = 0;
  const entry = cached?.link === link ? cached.entry : prepare(site, frame);
  const result = entry === undefined ? null : entry(frame);
  if (result === null) {
    const generation = link.compiled as Generation | undefined;
    if (generation?.validity.holds === false) generation.discard();
    return site.next;
  }
  if (result === undefined) return pending.signal;
  pending.result = result;
  return Signal.LEFT;
}

function prepare(site: Instruction, frame: Frame): FrameEntry | undefined {
  const link = frame.linked;
  link.compiled ??= new Generation(link, 0);
  const generation = link.compiled as Generation;
  if (thread.tracer !== undefined || !isCompilable(link)) {
    link.countdown = tiering.warmSteps;
  } else if (generation.looks < policy.looks) {
    // Several short looks see more of a program's phases than one long one.
    generation.looks++;
    profileOf(link.routine).watchAll();
    link.countdown = policy.stepsPerLook;
  } else if (site.opcode !== Op.RESUME || link.code.flags & CodeFlags.RESUMABLE) {
    return entryAt(site, frame, generation);
  } else if (site.arg === Resume.START && frame.namespace === undefined) {
    noteCall(link, generation);
  }
  return undefined;
}
