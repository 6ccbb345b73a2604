/** From a flow graph to bytecode and its tables. */
import { encodeHandlers, type HandlerRange, LineTableWriter, PADDING, stackEffect, variableBit } from "../index.ts";
import { Op } from "../opcodes.ts";
import type { Block, Handler, Instruction, Location } from "./flow-graph.ts";
import { directJumps, dropNops, tidy } from "./tidy.ts";

export interface Assembly {
  readonly bytes: Uint8Array;
  readonly lineTable: Uint8Array;
  readonly exceptionTable: Uint8Array;
  readonly stackSize: number;
}

/** Works out the depth of the stack at each handler, and gives the greatest anywhere. */
function measureStack(entry: Block): number {
  let greatest = 0;
  const pending: Block[] = [];
  const reach = (block: Block, depth: number): void => {
    if (block.depth < 0) pending.push(block);
    block.depth = depth;
  };
  reach(entry, 0);
  for (let block = pending.pop(); block !== undefined; block = pending.pop()) {
    let { depth } = block;
    for (const { opcode, arg, opens, destination } of block.instructions) {
      greatest = Math.max(greatest, depth);
      depth += stackEffect(opcode, arg);
      if (destination !== undefined) reach(destination, depth);
      if (opens === undefined) continue;
      opens.depth = depth - opens.dropped;
      reach(opens.block, opens.depth + (opens.keepsOffset ? 2 : 1));
    }
    if (block.fallsThrough && block.next !== undefined) reach(block.next, depth);
  }
  return greatest;
}

/** Turns each `LOAD_FAST` of a variable that may be unbound into `LOAD_FAST_CHECK`. */
function checkDoubtfulLoads(entry: Block, boundAtEntry: number): void {
  const pending: Block[] = [];
  const reach = (block: Block, bound: number): void => {
    if ((block.bound & bound) === block.bound) return;
    block.bound &= bound;
    pending.push(block);
  };
  reach(entry, boundAtEntry);
  for (let block = pending.pop(); block !== undefined; block = pending.pop()) {
    let { bound } = block;
    for (const instruction of block.instructions) {
      const { opcode, variable, handler, destination } = instruction;
      if (handler !== undefined) reach(handler.block, bound);
      if (destination !== undefined) reach(destination, bound);
      if (variable === undefined) continue;
      const bit = variableBit(variable.index);
      if (opcode === Op.LOAD_FAST && (bound & bit) === 0) instruction.opcode = Op.LOAD_FAST_CHECK;
      // Until it is assembled, the argument of a store says whether it puts back what `LOAD_FAST_AND_CLEAR` took.
      const unbinds = opcode === Op.DELETE_FAST || opcode === Op.LOAD_FAST_AND_CLEAR || instruction.arg === 1;
      bound = unbinds ? bound & ~bit : bound | bit;
    }
    if (block.fallsThrough && block.next !== undefined) reach(block.next, bound);
  }
}

function prefixCount(arg: number): number {
  if (arg < 0x100) return 0;
  return arg < 0x10000 ? 1 : arg < 0x1000000 ? 2 : 3;
}

function unitsOf({ opcode, arg }: Instruction): number {
  return prefixCount(arg) + 1 + PADDING[opcode];
}

/** Gives the length of the code. A jump that needs a prefix moves what follows, so this goes on until none grows. */
function placeBlocks(entry: Block): number {
  for (;;) {
    let length = 0;
    for (let block: Block | undefined = entry; block !== undefined; block = block.next) {
      block.offset = length;
      for (const instruction of block.instructions) length += unitsOf(instruction);
    }
    if (!aimJumps(entry)) return length;
  }
}

/** Tells whether any jump has changed its length. */
function aimJumps(entry: Block): boolean {
  let hasChanged = false;
  for (let block: Block | undefined = entry; block !== undefined; block = block.next) {
    let end = block.offset;
    for (const instruction of block.instructions) {
      const units = unitsOf(instruction);
      end += units;
      if (instruction.target === undefined) continue;
      instruction.arg = Math.abs(instruction.target.offset - end);
      hasChanged ||= unitsOf(instruction) !== units;
    }
  }
  return hasChanged;
}

function writeInstruction(bytes: Uint8Array, offset: number, { opcode, arg }: Instruction): void {
  let index = 2 * offset;
  for (let shift = 8 * prefixCount(arg); shift >= 0; shift -= 8) {
    bytes[index++] = shift === 0 ? opcode : Op.EXTENDED_ARG;
    bytes[index++] = arg >> shift;
  }
}

function write(entry: Block, firstLine: number, stackSize: number): Assembly {
  const bytes = new Uint8Array(2 * placeBlocks(entry));
  const lines = new LineTableWriter(firstLine);
  const ranges: HandlerRange[] = [];
  let [offset, locationStart, handlerStart] = [0, 0, 0];
  let location: Location;
  let handler: Handler | undefined;
  const changeHandler = (next: Handler | undefined): void => {
    if (handler !== undefined) {
      const { block, depth, keepsOffset } = handler;
      ranges.push({ start: handlerStart, end: offset, target: block.offset, depth, keepsOffset });
    }
    handler = next;
    handlerStart = offset;
  };
  for (let block: Block | undefined = entry; block !== undefined; block = block.next) {
    for (const instruction of block.instructions) {
      if (instruction.handler !== handler) changeHandler(instruction.handler);
      if (instruction.location !== location) {
        lines.add(location, offset - locationStart);
        location = instruction.location;
        locationStart = offset;
      }
      writeInstruction(bytes, offset, instruction);
      offset += unitsOf(instruction);
    }
  }
  changeHandler(undefined);
  lines.add(location, offset - locationStart);
  return { bytes, lineTable: new Uint8Array(lines.bytes), exceptionTable: encodeHandlers(ranges), stackSize };
}

/** `resolve` fills in the argument of each instruction that is left and refers to a variable or a constant. */
export function assemble(
  entry: Block,
  firstLine: number,
  boundAtEntry: number,
  resolve: (instruction: Instruction) => void,
): Assembly {
  tidy(entry);
  const stackSize = measureStack(entry);
  checkDoubtfulLoads(entry, boundAtEntry);
  dropNops(entry);
  directJumps(entry);
  for (let block: Block | undefined = entry; block !== undefined; block = block.next) {
    for (const instruction of block.instructions) resolve(instruction);
  }
  return write(entry, firstLine, stackSize);
}
