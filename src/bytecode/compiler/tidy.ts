/**
 * Tidies a flow graph: drops what cannot run, shortens jumps, and gives lines to the instructions that the compiler
 * added. A tracer sees the result, so no step may add or lose a change of line on any path.
 */
import { Op } from "../opcodes.ts";
import { type Block, Instruction } from "./flow-graph.ts";

const MAX_THREADED_JUMPS = 16;
const MAX_COPIED_EXIT = 4;

function firstWithCode(block: Block): Block {
  let found = block;
  while (found.instructions.length === 0 && found.next !== undefined) found = found.next;
  return found;
}

/** Counts the ways into each block, and unlinks those that have none. Empty blocks go too. */
function dropUnreachable(entry: Block): void {
  for (let block: Block | undefined = entry; block !== undefined; block = block.next) block.entries = 0;
  const pending: Block[] = [];
  const enter = (block: Block): void => {
    if (block.entries++ === 0) pending.push(block);
  };
  enter(entry);
  for (let block = pending.pop(); block !== undefined; block = pending.pop()) {
    for (const instruction of block.instructions) {
      if (instruction.opens !== undefined) enter(instruction.opens.block);
      if (instruction.target !== undefined) instruction.target = firstWithCode(instruction.target);
      if (instruction.destination !== undefined) enter(instruction.destination);
    }
    if (block.fallsThrough && block.next !== undefined) enter(firstWithCode(block.next));
  }
  for (let block: Block | undefined = entry; block !== undefined; block = block.next) {
    while (block.next?.entries === 0) block.next = block.next.next;
  }
}

function hasNoLines(block: Block): boolean {
  return block.instructions.every(({ location }) => location === undefined);
}

/** Replaces a plain jump to a short way out, or to a block with no lines that goes on elsewhere, by a copy. */
function copyJumpTarget(block: Block): void {
  for (let count = 0; count < MAX_THREADED_JUMPS; count++) {
    const jump = block.last;
    if (jump?.opcode !== Op.JUMP_FORWARD) return;
    const target = jump.target as Block;
    const isShortExit = target.exits && target.instructions.length <= MAX_COPIED_EXIT;
    if (target === block || !(isShortExit || (!target.fallsThrough && hasNoLines(target)))) return;
    jump.becomeNop();
    for (const instruction of target.instructions) block.instructions.push(instruction.copy());
  }
}

/** Points a jump past the plain jumps that it leads to, where those report no line of their own. */
function threadJump(jump: Instruction): void {
  if (jump.opcode === Op.FOR_ITER || jump.opcode === Op.SEND || jump.opcode === Op.JUMP_BACKWARD_NO_INTERRUPT) return;
  for (let count = 0; count < MAX_THREADED_JUMPS; count++) {
    const [first] = (jump.target as Block).instructions;
    if (first.opcode !== Op.JUMP_FORWARD || (first.line >= 0 && first.line !== jump.line)) return;
    jump.target = first.target;
  }
}

/** A way out or back that has no line takes that of the code before it, so each jump to one needs its own copy. */
function separateSharedEnds(entry: Block): void {
  for (let block: Block | undefined = entry; block !== undefined; block = block.next) {
    const jump = block.last;
    const target = jump?.destination;
    if (jump === undefined || target === undefined || target.entries < 2) continue;
    if (target.fallsThrough || !hasNoLines(target)) continue;
    const copy = target.insertAfter(target.instructions.map((instruction) => instruction.copy()));
    copy.entries = 1;
    target.entries--;
    jump.target = copy;
  }
}

function propagateLines(entry: Block): void {
  for (let block: Block | undefined = entry; block !== undefined; block = block.next) {
    let location: Instruction["location"];
    for (const instruction of block.instructions) {
      instruction.location ??= location;
      location = instruction.location;
    }
    const [jumpedTo, fallenTo] = [block.last?.destination, block.fallsThrough ? block.next : undefined];
    if (jumpedTo?.entries === 1) jumpedTo.instructions[0].location ??= location;
    if (fallenTo?.entries === 1) fallenTo.instructions[0].location ??= location;
  }
}

/** Keeps only the `NOP`s that are all there is of a line. */
export function dropNops(entry: Block): void {
  for (let block: Block | undefined = entry; block !== undefined; block = block.next) {
    const { instructions, last }: Block = block;
    if (last?.isJump && last.target === block.next) last.becomeNop();
    let kept = 0;
    for (let index = 0; index < instructions.length; index++) {
      const instruction = instructions[index];
      if (instruction.opcode === Op.NOP) {
        const following = index + 1 < instructions.length ? instructions[index + 1] : block.next?.instructions[0];
        const { line } = instruction;
        if (line < 0 || following?.line === line || (kept > 0 && instructions[kept - 1].line === line)) continue;
      }
      instructions[kept++] = instruction;
    }
    instructions.length = kept;
  }
}

const OPPOSITES: Partial<Record<Op, Op>> = {
  [Op.POP_JUMP_IF_FALSE]: Op.POP_JUMP_IF_TRUE,
  [Op.POP_JUMP_IF_TRUE]: Op.POP_JUMP_IF_FALSE,
  [Op.POP_JUMP_IF_NONE]: Op.POP_JUMP_IF_NOT_NONE,
  [Op.POP_JUMP_IF_NOT_NONE]: Op.POP_JUMP_IF_NONE,
};

/** Gives each jump the opcode for its direction. A branch can only go forwards, so one that goes back skips a jump. */
export function directJumps(entry: Block): void {
  const passed = new Set<Block>();
  for (let block: Block | undefined = entry; block !== undefined; block = block.next) {
    passed.add(block);
    const jump = block.last;
    if (jump?.target === undefined) continue;
    const goesBack = passed.has(jump.target);
    const opposite = OPPOSITES[jump.opcode];
    if (jump.opcode === Op.JUMP_FORWARD && goesBack) jump.opcode = Op.JUMP_BACKWARD;
    if (opposite === undefined) continue;
    const added = [new Instruction(Op.NOT_TAKEN, 0, jump.location, jump.handler)];
    if (goesBack) {
      added.push(Object.assign(jump.copy(), { opcode: Op.JUMP_BACKWARD }));
      jump.opcode = opposite;
      jump.target = block.next;
    }
    block = block.insertAfter(added);
  }
}

export function tidy(entry: Block): void {
  dropUnreachable(entry);
  for (let block: Block | undefined = entry; block !== undefined; block = block.next) copyJumpTarget(block);
  dropUnreachable(entry);
  separateSharedEnds(entry);
  propagateLines(entry);
  for (let block: Block | undefined = entry; block !== undefined; block = block.next) {
    if (block.last?.destination !== undefined) threadJump(block.last);
  }
  dropUnreachable(entry);
}
