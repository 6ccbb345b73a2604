/** A code object made ready to run: verified, with its frame laid out, and translated block by block as it is reached. */
import {
  type BlockFacts,
  decodeHandlers,
  type HandlerRange,
  MalformedCode,
  type VerifiedCode,
  verify,
} from "../bytecode/index.ts";
import { CodeFlags, Intrinsic1, Op } from "../bytecode/opcodes.ts";
import { type CodeBody, type PyCode, systemError, textOf } from "../runtime/index.ts";
import { type Frame, Instruction, type Slots, type Step } from "./instruction.ts";
import { Own } from "./signals.ts";
import { translateBlock } from "./translate.ts";

/** Every call copies the constants that have registers, so a function's others are loaded by instructions. */
const MAX_CONSTANT_REGISTERS = 24;
const NO_HANDLERS: readonly HandlerRange[] = [];

/** A frame's registers are its variables, its stack, one for results that nobody wants, a null, and its constants. */
export class Routine {
  readonly body: CodeBody;
  readonly handlers: readonly HandlerRange[];
  readonly facts: ReadonlyMap<number, BlockFacts>;
  readonly stackStart: number;
  readonly scratch: number;
  readonly nullRegister: number;
  /** The slots of a new frame. */
  readonly template: Slots = [];
  /** By the keys of `VerifiedCode.constants`. */
  readonly constantRegisters = new Map<number, number>();
  /** Whether any handler is the program's own, rather than one that the compiler gives every generator. */
  readonly hasOwnHandlers: boolean;
  readonly blocks = new Map<number, Instruction>();
  readonly entry: Instruction;
  /** How many sites have a place in `Link.children`. */
  definitionCount = 0;
  /** The form that reports to a tracer; see `tracing.ts`. */
  traced: object | undefined = undefined;
  /** The JIT's record of what the instructions meet. It is told of each block that is translated later. */
  profile: { watchBlock(first: Instruction): void } | undefined = undefined;

  constructor(readonly code: PyCode) {
    this.body = code.body;
    const { exceptionTable, variables } = this.body;
    this.handlers = exceptionTable.length === 0 ? NO_HANDLERS : decodeHandlers(exceptionTable);
    const verified = this.verify();
    this.facts = verified.blocks;
    this.stackStart = variables.length;
    this.scratch = this.stackStart + verified.stackSize;
    this.nullRegister = this.scratch + 1;
    for (let register = 0; register <= this.nullRegister; register++) this.template.push(undefined);
    this.placeConstants(verified.constants);
    this.hasOwnHandlers = this.handlers.some((handler) => this.isOwnHandler(handler));
    this.entry = this.blockAt(0);
  }

  get [Symbol.toStringTag](): string {
    return "Routine";
  }

  /** The first instruction of the block at an offset. It stays the same object when the block is translated. */
  blockAt(offset: number): Instruction {
    let first = this.blocks.get(offset);
    if (first === undefined) {
      first = new Instruction(translateAndRun, Own.BLOCK, offset);
      this.blocks.set(offset, first);
    }
    return first;
  }

  private verify(): VerifiedCode {
    const { code, body, handlers } = this;
    try {
      if (code.parameterCount > body.variables.length) throw new MalformedCode("more parameters than variables");
      return verify({
        bytes: body.bytes,
        handlers,
        flags: code.flags,
        constantCount: body.constants.length,
        nameCount: body.names.length,
        variableCount: body.variables.length,
        parameterCount: code.parameterCount,
      });
    } catch (thrown) {
      if (!(thrown instanceof MalformedCode)) throw thrown;
      throw systemError(`malformed bytecode in ${textOf(code.qualifiedName)}: ${thrown.message}`);
    }
  }

  private placeConstants(keys: ReadonlySet<number>): void {
    const most = this.code.flags & CodeFlags.OPTIMIZED ? MAX_CONSTANT_REGISTERS : keys.size;
    for (const key of keys) {
      if (this.constantRegisters.size === most) return;
      this.constantRegisters.set(key, this.template.push(key < 0 ? ~key : this.body.constants[key]) - 1);
    }
  }

  private isOwnHandler({ target }: HandlerRange): boolean {
    const { bytes } = this.body;
    if (bytes[2 * target] === Op.CLEANUP_THROW) return false;
    return bytes[2 * target] !== Op.CALL_INTRINSIC_1 || bytes[2 * target + 1] !== Intrinsic1.STOPITERATION_ERROR;
  }
}

function translateAndRun(this: Instruction, _: Slots, frame: Frame): Step {
  const { routine } = frame.linked;
  translateBlock(routine, this);
  routine.profile?.watchBlock(this);
  return this;
}

export function routineOf(code: PyCode): Routine {
  code.routine ??= new Routine(code);
  return code.routine as Routine;
}
