/**
 * Whether a piece of code waits. The resumable form is slow, so a function or a loop that has often run without
 * coming near a wait is *quiet*, and runs in the ordinary forms. If it does wait after all, its thread is pinned for
 * that once.
 */
import type { ResumableSource } from "../../compiler/index.ts";
import { activations, type PyFrame, thread } from "../core/index.ts";
import type { Constant } from "../execution/constants.ts";
import type { Link } from "../execution/link.ts";
import { type Locals, loadBody, type Program } from "../execution/program.ts";
import { errorFrom } from "../system/display.ts";
import { resumableHelpers } from "./operations.ts";
import { currentThread, type Steps } from "./state.ts";

const CALM_RUNS_NEEDED = 100;
const CALM_TURNS_NEEDED = 100;

/** One call of a resumable body. */
export interface Run {
  readonly habits: Habits;
  /** False while native code, rather than the scheduler, is resuming a generator. */
  readonly canSuspend: boolean;
}

type ResumableBody = (frame: PyFrame, locals: Locals, link: Link, constants: Constant[], run: Run) => Steps;

export class Habits implements Run {
  /** A function's calls need no record of their own. */
  readonly habits = this;
  readonly canSuspend = true;
  /** Marks the places that look as if they could wait, once they have run. */
  readonly tried: number[] = [];
  isQuiet = false;
  private calmRuns = 0;
  private readonly calmTurns: number[] = [];
  private wasPinned = false;
  private form: ResumableSource | undefined = undefined;
  /** The plain body, then the traced one; `null` if the source is not to be had. */
  private readonly bodies: (ResumableBody | null | undefined)[] = [];

  constructor(private readonly program: Program) {}

  get body(): ResumableBody | null {
    const index = thread.tracer === undefined ? 0 : 1;
    if (this.bodies[index] === undefined) this.bodies[index] = this.compile(index === 1);
    return this.bodies[index];
  }

  noteRun(isCalm: boolean): void {
    this.calmRuns = isCalm ? this.calmRuns + 1 : -Infinity;
    this.isQuiet = this.calmRuns >= CALM_RUNS_NEEDED && this.hasTried(0, this.form?.suspectCount ?? 0);
  }

  noteTurn(loop: number, isCalm: boolean): void {
    this.calmTurns[loop] = isCalm ? (this.calmTurns[loop] ?? 0) + 1 : -Infinity;
  }

  isLoopQuiet(loop: number): boolean {
    if (this.wasPinned || !(this.calmTurns[loop] >= CALM_TURNS_NEEDED)) return false;
    return this.hasTried(...(this.form as ResumableSource).loopSuspects[loop]);
  }

  notePinned(): void {
    this.wasPinned = true;
    this.noteRun(false);
  }

  private hasTried(start: number, end: number): boolean {
    for (let place = start; place < end; place++) if (this.tried[place] === undefined) return false;
    return true;
  }

  private compile(isTraced: boolean): ResumableBody | null {
    const { source, template } = this.program;
    if (!source.canRecompile) return null;
    let body: ResumableBody | null = null;
    // The file may have gone or changed since it was imported.
    errorFrom(() => {
      if (!source.unit.matches(template)) return;
      this.form = source.unit.resumable(template.scopeId, isTraced);
      body = loadBody<ResumableBody>(this.form.source, resumableHelpers());
    });
    return body;
  }
}

const known = new WeakMap<Program, Habits>();

export function habitsOf(program: Program): Habits {
  let habits = known.get(program);
  if (habits === undefined) {
    habits = new Habits(program);
    known.set(program, habits);
  }
  return habits;
}

/** The running thread has to wait where it cannot be suspended, so none of the code that led there is quiet. */
export function notePinnedWait(): void {
  currentThread().waitCount++;
  for (let depth = thread.depth; depth > thread.base; depth--) {
    habitsOf(((activations[depth] as PyFrame).linked as Link).program).notePinned();
  }
}
