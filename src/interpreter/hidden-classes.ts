/** Settles the hidden classes of the objects that the loop and the common handlers read; see `settleFields`. */
import { Op } from "../bytecode/opcodes.ts";
import {
  AttributeRule,
  Binding,
  NO_CELLS,
  None,
  objectType,
  PyCell,
  PyDict,
  PyFrame,
  PyFunction,
  PyInstance,
  PyList,
  PyMethod,
  PySlice,
  PyTuple,
  Shape,
  settleFields,
  thread,
} from "../runtime/index.ts";
import { skip } from "./handlers.ts";
import { Instruction, pending } from "./instruction.ts";
import { Link } from "./link.ts";

const UNUSED = undefined as never;

export function settleHiddenClasses(): void {
  const shape = new Shape(undefined);
  const site = new Instruction(skip, Op.NOP, 0);
  const link = new Link(UNUSED, new PyDict(), None);
  const callee = new PyFunction(link, NO_CELLS, None);
  for (const sample of [thread, pending, shape, site, link, callee, new PyDict(), new PyCell(undefined)])
    settleFields(sample);
  settleFields(link, "entry");
  settleFields(new PyInstance(objectType, shape));
  settleFields(new PyFrame(callee, link, [], site, undefined, false));
  settleFields(new AttributeRule(shape));
  settleFields(new Binding(undefined));
  settleFields(new PyMethod(callee, None), "self", "callable");
  settleFields(new PySlice(None, None, None), "start", "stop", "step");
  settleFields(new PyTuple([None]), "keptHash");
  settleFields(new PyList([None]), "floats");
}
