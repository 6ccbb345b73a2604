/**
 * Generators made in a green thread. One that the scheduler resumes can be suspended in mid-call: its body's request
 * leaves the generator as if it were an item, and the frames go back on the stack while the request is served.
 */
import {
  activations,
  caught,
  GeneratorExit,
  None,
  type PyException,
  PyFrame,
  PyObject,
  sites,
  thread,
  type Value,
} from "../core/index.ts";
import { PyGenerator } from "../functions/generator.ts";
import { type Body, type Resumable, RUNNING, SUSPENDED } from "../functions/resumable.ts";
import { exceptionToThrow } from "../functions/suspendable.ts";
import type { Habits, Run } from "./habits.ts";
import { itemOrStop } from "./requests.ts";
import { currentThread, Request, type Steps } from "./state.ts";

type Step = IteratorResult<unknown, unknown>;

/** A request on its way out of a generator, and then its outcome on the way back. It never reaches Python. */
class Forwarded extends PyObject {
  result: Value = None;
  error: PyException | undefined = undefined;

  constructor(
    readonly request: Request | null,
    readonly frame: PyFrame,
  ) {
    super();
  }
}

class ThreadBody implements Run {
  canSuspend = false;
  private readonly steps: Steps;
  private forwarded: Forwarded | undefined = undefined;
  private waitCount = 0;

  constructor(
    private readonly frame: PyFrame,
    readonly habits: Habits,
    start: (run: Run) => Steps,
  ) {
    this.steps = start(this);
  }

  next(value: Value): Step {
    const { forwarded, steps } = this;
    this.canSuspend = isDriven(this.frame);
    if (forwarded === undefined) this.waitCount = currentThread().waitCount;
    this.forwarded = undefined;
    if (forwarded?.error) return this.settle(steps.throw(forwarded.error));
    return this.settle(steps.next(forwarded ? forwarded.result : value));
  }

  throw(error: PyException): Step {
    this.canSuspend = isDriven(this.frame) && !error.type.isSubtypeOf(GeneratorExit);
    this.waitCount = currentThread().waitCount;
    return this.settle(this.steps.throw(error));
  }

  private settle(first: Step): Step {
    let step = first;
    while (step.value === null && !this.canSuspend) step = this.steps.next(None);
    if (step.value === null || step.value instanceof Request) {
      this.forwarded = new Forwarded(step.value, this.frame);
      return { done: false, value: this.forwarded };
    }
    this.habits.noteRun(currentThread().waitCount === this.waitCount);
    return step;
  }
}

const threadGenerators = new WeakSet<PyGenerator>();

export function newThreadGenerator(frame: PyFrame, habits: Habits, start: (run: Run) => Steps): PyGenerator {
  const generator = new PyGenerator(frame, new ThreadBody(frame, habits, start) as unknown as Body);
  threadGenerators.add(generator);
  return generator;
}

/** Whether nothing but `yield from` stands between the running generator and the scheduler. */
function isDriven(frame: PyFrame): boolean {
  if (frame.generator === currentThread().driven) return thread.tracer === undefined;
  const outer = frame.depth - 1 > thread.base ? activations[frame.depth - 1] : undefined;
  if (!(outer instanceof PyFrame)) return false;
  return (outer.generator as Resumable | undefined)?.delegate === frame.generator && isDriven(outer);
}

export function resumeSteps(generator: PyGenerator, value: Value, error: PyException | undefined): Steps | undefined {
  return threadGenerators.has(generator) ? drive(generator, value, error) : undefined;
}

/** `args` begins with the generator. */
export function generatorMethodSteps(generator: PyGenerator, name: string, args: Value[]): Steps | undefined {
  if (!threadGenerators.has(generator)) return undefined;
  let steps: Steps | undefined;
  if (name === "__next__" && args.length === 1) steps = drive(generator, None, undefined);
  else if (name === "send" && args.length === 2) steps = drive(generator, args[1], undefined);
  else if (name === "throw" && args.length === 2) steps = drive(generator, None, exceptionToThrow(args[1]));
  return steps && itemOrStop(generator, steps, undefined);
}

function* drive(generator: PyGenerator, value: Value, error: PyException | undefined): Steps {
  let item = resumeDriven(generator, value, error);
  while (item instanceof Forwarded) {
    const chain = pushChain(generator);
    try {
      item.result = yield item.request;
    } catch (thrown) {
      item.error = caught(thrown, item.frame.depth);
    }
    for (const link of chain) link.state = SUSPENDED;
    thread.depth = generator.frame.depth - 1;
    item = resumeDriven(generator, None, undefined);
  }
  return item;
}

function resumeDriven(generator: PyGenerator, value: Value, error: PyException | undefined): Value | undefined {
  const self = currentThread();
  self.driven = generator;
  try {
    return generator.resume(value, error);
  } finally {
    self.driven = undefined;
  }
}

/** Puts a generator and those it delegates to back on the stack, as if they had never left. */
function pushChain(generator: PyGenerator): Resumable[] {
  const chain: Resumable[] = [];
  for (let link: Resumable | undefined = generator; link; link = link.delegate as Resumable | undefined) {
    const { frame } = link;
    frame.depth = ++thread.depth;
    activations[frame.depth] = frame;
    sites[frame.depth] = frame.site;
    link.state = RUNNING;
    chain.push(link);
  }
  return chain;
}
