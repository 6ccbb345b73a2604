import {
  arg,
  checkArrayLength,
  defineModule,
  defineType,
  instantiate,
  interpreterState,
  makeError,
  None,
  newExceptionClass,
  PyObject,
  type Value,
  valueError,
  waitUntil,
} from "../runtime/index.ts";
import { timeoutSeconds } from "./_thread/index.ts";

const emptyError = interpreterState(() => newExceptionClass("_queue.Empty"));

class SimpleQueue extends PyObject {
  /** New items go on one stack and old ones come off the other, which is refilled when it runs out. */
  private incoming: Value[] = [];
  private outgoing: Value[] = [];

  get size(): number {
    return this.incoming.length + this.outgoing.length;
  }

  put(item: Value): void {
    checkArrayLength(this.incoming.push(item));
  }

  /** Waits for an item for so many seconds. */
  get(seconds: number): Value {
    const isReady = (): boolean => this.size > 0;
    if (!isReady() && (seconds === 0 || !waitUntil({ isReady }, seconds * 1000))) throw makeError(emptyError());
    if (this.outgoing.length === 0) [this.outgoing, this.incoming] = [this.incoming.reverse(), this.outgoing];
    return this.outgoing.pop() as Value;
  }
}

function patience(block: boolean, timeout: Value): number {
  if (!block) return 0;
  if (timeout === None) return Infinity;
  const seconds = timeoutSeconds(timeout);
  if (seconds < 0) throw valueError("'timeout' must be a non-negative number");
  return seconds;
}

const simpleQueueType = defineType<SimpleQueue>({
  name: "_queue.SimpleQueue",
  layout: SimpleQueue,
  doc: "A first-in, first-out queue of any size.",
  subclassable: true,
  weakReferenceable: true,
  members(type) {
    type.new("()", [], (subtype) => instantiate(subtype, SimpleQueue));
    type.method(
      "put(item, block=True, timeout=None) -- Add an item. This never blocks.",
      [arg.any, arg.any, arg.any],
      (self, item) => self.put(item),
    );
    type.method("put_nowait(item) -- Add an item.", [arg.any], (self, item) => self.put(item));
    type.method(
      "get(block=True, timeout=None) -- Remove and return the oldest item. Raise Empty if none comes in time.",
      [arg.bool, arg.any],
      (self, block, timeout) => self.get(patience(block, timeout)),
    );
    type.method("get_nowait() -- Remove and return the oldest item, or raise Empty.", [], (self) => self.get(0));
    type.method("empty() -- Tell whether there is no item.", [], (self) => self.size === 0);
    type.method("qsize() -- Return the number of items.", [], (self) => self.size);
    type.generic();
  },
});

export default defineModule("_queue", "The native part of the queue module.", (module) => {
  module.type(emptyError());
  module.type(simpleQueueType);
});
