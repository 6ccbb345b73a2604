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
  /** The constants that have registers, in the order of those, as `VerifiedCode.constants` gives them. */
  readonly constantKeys: readonly number[];
  /** Whether any handler is the program's own, rather than one that the compiler gives every generator. */
  readonly hasOwnHandlers: boolean;
  readonly blocks = new Map<number, Instruction>();
  readonly entry: Instruction;
  /** The `RETURN_GENERATOR`, if nothing before it needs the frame to be on the stack. */
  readonly resumableStart: Instruction | undefined;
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
    this.constantKeys = verified.constants;
    for (const key of verified.constants) this.template.push(key < 0 ? ~key : this.body.constants[key]);
    this.hasOwnHandlers = this.handlers.some((handler) => this.isOwnHandler(handler));
    this.entry = this.blockAt(0);
    this.resumableStart = code.flags & CodeFlags.RESUMABLE ? this.findResumableStart() : undefined;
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

  /** Whether a generator with handlers belongs to a loop is told from its caller's frame. */
  private findResumableStart(): Instruction | undefined {
    if (this.hasOwnHandlers && this.code.flags & CodeFlags.GENERATOR) return undefined;
    translateBlock(this, this.entry);
    let site = this.entry;
    const makesCells = ({ opcode }: Instruction): boolean => opcode === Op.MAKE_CELL || opcode === Op.COPY_FREE_VARS;
    while (makesCells(site) && site.next.offset > site.offset) site = site.next;
    return site.opcode === Op.RETURN_GENERATOR ? site : undefined;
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
