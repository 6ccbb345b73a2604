/**
 * The innermost loop. It does the usual case of the commonest instructions itself, and calls a handler for all else.
 *
 * A case here must be one that every program meets early, and must see one kind of JavaScript object wherever it reads
 * a property. Anything new would make V8 throw away the optimised loop, which takes long to make again.
 */
import { Access } from "../runtime/core/access.ts";
import {
  type AttributeRule,
  None,
  PyCell,
  PyFrame,
  PyFunction,
  PyInstance,
  readField,
  thread,
  type Value,
  writeField,
} from "../runtime/index.ts";
import { takeOver } from "./frames.ts";
import type { Frame, Instruction, Step } from "./instruction.ts";
import type { Link } from "./link.ts";
import { Form, Signal } from "./signals.ts";
import { cachedGlobal } from "./variables.ts";

let stopped: Frame | undefined;

/** The frame that has given `RETURN` or `LEFT`. */
export function takeStoppedFrame(): Frame {
  const frame = stopped as Frame;
  stopped = undefined;
  return frame;
}

type PaddedHandler = (slots: Value[], frame: Frame, ...padding: number[]) => Step;

/**
 * Runs the frame on top until a handler gives a signal. Plain calls, and returns to frames above `floor`, happen on the
 * way.
 *
 * Until V8 has optimised this, each of its variables and hidden temporaries keeps a value alive, and a handler may run
 * a collection. So the cases share their variables, and the padding of the handler's call overwrites the temporaries.
 */
export function runInstructions(floor: number): Signal {
  let frame = thread.frame as Frame;
  if (frame.isCompiled) takeOver(frame);
  let slots = frame.slots as Value[];
  let site = frame.at;
  let value: Value | undefined;
  let fresh: Value[] | undefined;
  let rule: AttributeRule | undefined;
  let link: Link | undefined;
  for (;;) {
    switch (site.form) {
      case Form.MOVE:
        slots[site.out] = slots[site.a];
        site = site.next;
        continue;
      case Form.LOAD_GLOBAL:
        value = cachedGlobal(frame.linked, site.arg);
        if (value === undefined) break;
        slots[site.out] = value;
        site = site.next;
        continue;
      case Form.LOAD_DEREF:
        value = slots[site.arg];
        if (!(value instanceof PyCell) || value.value === undefined) break;
        slots[site.out] = value.value;
        site = site.next;
        continue;
      case Form.LOAD_ATTR:
        value = slots[site.a];
        rule = site.cache as AttributeRule;
        if (!(value instanceof PyInstance) || value.objectShape !== rule.fieldShape) break;
        value = readField(value, rule.index);
        if (value === undefined) break;
        slots[site.out] = value;
        site = site.next;
        continue;
      case Form.LOAD_METHOD:
        value = slots[site.a];
        rule = site.cache as AttributeRule;
        if (!(value instanceof PyInstance) || value.objectShape !== rule.shape) break;
        if (rule.access !== Access.METHOD || rule.isOverridden || rule.checksDict) break;
        slots[site.out] = rule.value as Value;
        slots[site.out + 1] = value;
        site = site.next;
        continue;
      case Form.STORE_ATTR:
        value = slots[site.b];
        rule = site.cache as AttributeRule;
        if (!(value instanceof PyInstance) || value.objectShape !== rule.fieldShape) break;
        value.objectShape = rule.nextShape;
        writeField(value, rule.index, slots[site.a]);
        site = site.next;
        continue;
      case Form.BRANCH:
        value = slots[site.a];
        if (value !== true && value !== false) break;
        site = value === true ? site.next : (site.target as Instruction);
        continue;
      case Form.BRANCH_ON_NONE:
        value = slots[site.a];
        // Comparing two values that are known to be objects takes no call.
        site = typeof value === "object" && value === None ? site.next : (site.target as Instruction);
        continue;
      case Form.CALL: {
        value = slots[site.a];
        if (!(value instanceof PyFunction)) break;
        link = value.linked as Link;
        const { operands } = site;
        const skipped = slots[site.b] === undefined ? 0 : 1;
        if (skipped + operands.length !== link.arity || link.start !== undefined || thread.depth >= thread.limit) break;
        fresh = link.template.slice() as Value[];
        if (skipped === 1) fresh[0] = slots[site.b];
        for (let i = 0; i < operands.length; i++) fresh[skipped + i] = slots[operands[i]];
        frame.at = site;
        slots = fresh;
        site = link.routine.entry;
        frame = new PyFrame(value, link, slots, site, frame, false) as Frame;
        thread.frame = frame;
        thread.depth++;
        continue;
      }
      case Form.RETURN:
        if (frame.continuation !== undefined || thread.depth - 1 <= floor || !takesResult(frame.back as Frame)) break;
        value = slots[site.a];
        frame.at = site;
        frame = frame.back as Frame;
        thread.frame = frame;
        thread.depth--;
        slots = frame.slots as Value[];
        slots[frame.at.out] = value;
        site = frame.at.next;
        continue;
      case Form.COUNT_STEP:
        if (thread.tracer !== undefined || thread.fuel <= 0 || frame.linked.countdown <= 0) break;
        thread.fuel--;
        frame.linked.countdown--;
        site = site.next;
        continue;
    }
    frame.at = site;
    value = fresh = rule = link = undefined;
    const step = (site.run as PaddedHandler)(slots, frame, 0, 0, 0, 0);
    if (typeof step === "number") {
      if (step >= Signal.RETURN) stopped = frame;
      return step;
    }
    site = step;
  }
}

/** Whether a result has only to be put in the frame's register. */
function takesResult({ isCompiled, at }: Frame): boolean {
  return !isCompiled && at.target === undefined;
}
