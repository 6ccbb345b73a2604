/** Objects as attribute rules tell them apart, and the checks for which one a value is. */

import { shapeOf } from "../interpreter/index.ts";
import {
  type AttributeRule,
  boolType,
  classLoadRule,
  instanceLoadRule,
  intType,
  PyType,
  type Shape,
  strType,
  typeOf,
  type Value,
} from "../runtime/index.ts";

/** All the objects that have one shape. */
export class Receiver {
  /** @param self The class that alone has the shape, if it is a class's. */
  constructor(
    readonly shape: Shape,
    readonly type: PyType,
    readonly self: PyType | undefined,
  ) {}

  /** Such a value has no `objectShape` to look at. */
  get isPrimitive(): boolean {
    return this.type === strType || this.type === intType || this.type === boolType;
  }

  /** Native types never change, and neither do their rules. */
  get canChange(): boolean {
    return this.type.isHeapType || this.self?.isHeapType === true;
  }

  loadRule(name: string): AttributeRule {
    return this.self === undefined ? instanceLoadRule(this.type, this.shape, name) : classLoadRule(this.self, name);
  }
}

const receivers = new WeakMap<Shape, Receiver>();

export function receiverFor(shape: Shape, type: PyType, self?: PyType): Receiver {
  let receiver = receivers.get(shape);
  if (receiver?.type !== type) {
    receiver = new Receiver(shape, type, self);
    receivers.set(shape, receiver);
  }
  return receiver;
}

export function receiverOf(object: Value): Receiver {
  return receiverFor(shapeOf(object), typeOf(object), object instanceof PyType ? object : undefined);
}
