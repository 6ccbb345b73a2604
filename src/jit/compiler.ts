/** From the interpreter's instructions and their profile to a JavaScript function. */
import {
  type Entry,
  type Frame,
  type FrameEntry,
  finishFrame,
  type Instruction,
  interpretCall,
  type Link,
  MAX_TRACKED_DEPTH,
} from "../interpreter/index.ts";
import { Own } from "../interpreter/signals.ts";
import { textOf, thread, watch } from "../runtime/index.ts";
import { ExitKind, type Owner } from "./exits.ts";
import { Box, EMPTY, type Fact, State, UNKNOWN } from "./facts.ts";
import { type Block, Graph } from "./graph.ts";
import { compileInstruction } from "./instructions.ts";
import { mayInline, type Profile, profileOf, type SiteProfile } from "./profile.ts";
import { Site } from "./site.ts";
import { type Activation, Junction, type Operand, Writer } from "./writer.ts";

/** In instructions. V8 does not optimise a function that is much longer. */
const MAX_SIZE = 900;
const MAX_INLINED_SIZE = 60;
/** In characters of JavaScript. The time that V8 takes to optimise a function grows faster than its length. */
const INLINING_BUDGET = 5000;
const TINY_SIZE = 12;
const CHARACTERS_PER_INSTRUCTION = 60;
const MAX_HEIGHT = 5;
const MAX_PASSES = 12;

/** What a loop's header is compiled to expect. Each pass weakens that until the loop's own edges agree with it. */
class Assumptions {
  private readonly states = new Map<string, State>();
  private readonly graphs = new Map<Instruction, Graph>();
  /** The calls that came too late to be inlined. Each pass must decide alike. */
  readonly refusedCalls = new Set<string>();
  hasChanged = false;

  widen(key: string, state: State): State {
    const known = this.states.get(key);
    state.forgetShapes();
    const widened = known === undefined || known.facts.length !== state.facts.length ? state : state.join(known);
    this.states.set(key, widened.copy());
    return widened;
  }

  graphFrom(entry: Instruction, profile: Profile): Graph {
    if (!this.graphs.has(entry)) this.graphs.set(entry, new Graph(entry, profile));
    return this.graphs.get(entry) as Graph;
  }
}

/** The graph of one activation while it is being written. */
interface Region {
  readonly graph: Graph;
  readonly junctions: Map<Block, Junction>;
  readonly loops: Map<Block, { label: string; state: State; key: string }>;
  readonly onReturn: (result: Operand) => void;
  block: Block;
}

export class Compiler {
  readonly writer: Writer;
  private readonly regions: Region[] = [];

  /** @param namesAreGlobals Whether the outermost frame is a module's, whose names live in its globals. */
  constructor(
    owner: Owner,
    private readonly assumptions: Assumptions,
    readonly namesAreGlobals: boolean,
  ) {
    this.writer = new Writer(owner);
  }

  private get region(): Region {
    return this.regions[this.regions.length - 1];
  }

  canInline(link: Link, { isRare }: SiteProfile): boolean {
    const { activations } = this.writer;
    if (
      !mayInline(link) ||
      !isCompilable(link) ||
      link.routine.profile === undefined ||
      activations.length >= MAX_HEIGHT
    )
      return false;
    if (activations.some((activation) => activation.link === link)) return false;
    const { size } = this.assumptions.graphFrom(link.routine.entry, profileOf(link.routine));
    const call = `${this.path}:${this.writer.activation.site.offset}:${link.code.firstLine}`;
    const budget = size <= TINY_SIZE ? 2 * INLINING_BUDGET : INLINING_BUDGET;
    if (isRare || this.writer.length + size * CHARACTERS_PER_INSTRUCTION > budget)
      this.assumptions.refusedCalls.add(call);
    return size > 0 && size <= MAX_INLINED_SIZE && !this.assumptions.refusedCalls.has(call);
  }

  /** Writes a function's code in place of a call, and gives its result. There is none if it never returns. */
  inline(
    link: Link,
    callee: string,
    parameters: readonly Operand[],
    continuation: string | undefined,
  ): Operand | undefined {
    const { writer } = this;
    const level = writer.activations.length;
    const result = writer.known.facts.length;
    const base = result + 1;
    const end = new Junction(writer).open();
    writer.known.facts.push(undefined, ...freshFacts(link));
    for (const [index, parameter] of parameters.entries()) writer.writeAt(base + index, parameter);
    for (let slot = parameters.length; slot < link.routine.stackStart; slot++)
      writer.writeAt(base + slot, writer.constant(undefined));
    this.writeRegion({ link, level, base, callee, continuation, site: link.routine.entry }, (value) => {
      writer.writeAt(result, value);
      writer.dropFrames(level);
      writer.known.facts.length = base;
      end.jump();
    });
    end.close();
    if (writer.state === undefined) return undefined;
    const { register: _, ...operand } = writer.operandAt(result, writer.known);
    writer.known.facts.length = result;
    if (!writer.known.holders.includes(result)) return operand;
    const value = writer.temporary(operand.value);
    return { ...operand, value, number: operand.box === Box.PRESENT ? `${value}.value` : operand.number };
  }

  /** Writes the code that can be reached from the activation's site. */
  writeRegion(activation: Activation, onReturn: Region["onReturn"]): void {
    const { writer } = this;
    const graph = this.assumptions.graphFrom(activation.site, profileOf(activation.link.routine));
    if (graph.size > MAX_SIZE) throw new TooLarge();
    writer.height = Math.max(writer.height, writer.activations.push(activation));
    this.regions.push({ graph, junctions: new Map(), loops: new Map(), onReturn, block: graph.blocks[0] });
    this.writeSequence(graph.blocks, undefined);
    this.regions.pop();
    writer.activations.pop();
  }

  /** Each block but the first follows a labelled statement that holds all those before it, so `break` leads to it. */
  private writeSequence(blocks: readonly Block[], header: Block | undefined): void {
    const { writer, region } = this;
    const inner = new Set<Block>();
    const outer = blocks.filter((block) => {
      if (inner.has(block)) return false;
      if (block !== header) for (const member of block.loop ?? []) inner.add(member);
      return true;
    });
    const led = header === undefined ? outer : outer.slice(1);
    for (const block of led.toReversed()) region.junctions.set(block, new Junction(writer).open());
    if (header === undefined) region.junctions.get(outer[0])?.jump();
    else this.writeBlock(header);
    for (const block of led) {
      const junction = region.junctions.get(block) as Junction;
      if (block.loop === undefined) junction.close();
      else junction.close((state) => this.assumptions.widen(this.keyOf(block), state));
      if (writer.state === undefined) continue;
      if (block.loop === undefined) this.writeBlock(block);
      else
        this.writeLoop(
          block,
          blocks.filter((member) => block.loop?.has(member)),
        );
    }
  }

  /** Tells the present activation from the others of the compilation. */
  private get path(): string {
    const steps = this.writer.activations.map(
      ({ link, site }, level, all) => `${link.code.firstLine}:${level < all.length - 1 ? site.offset : ""}`,
    );
    return steps.join();
  }

  private keyOf(header: Block): string {
    return `${this.path}/${header.order}`;
  }

  private writeLoop(header: Block, members: readonly Block[]): void {
    const { writer } = this;
    const label = writer.label();
    this.region.loops.set(header, { label, state: writer.known.copy(), key: this.keyOf(header) });
    writer.emit(`${label}:for(;;){`);
    this.writeSequence(members, header);
    writer.emit("}");
  }

  private writeBlock(block: Block): void {
    const { writer } = this;
    const { activation } = writer;
    this.region.block = block;
    activation.site = block.first;
    if (block.instructions.length === 0) return writer.exit(block.first, ExitKind.UNEXPLORED);
    for (const instruction of block.instructions) {
      activation.site = instruction;
      const site = new Site(
        this,
        instruction,
        profileOf(activation.link.routine).sites.get(instruction) as SiteProfile,
      );
      const { temporaryCount } = writer;
      compileInstruction(site);
      writer.temporaryCount = temporaryCount;
      if (writer.state === undefined) return;
      if (instruction.opcode !== Own.MOVE && instruction.opcode !== Own.CHECK_BOUND) writer.dropInputs(site.results);
    }
    this.goTo(activation.site.next);
  }

  /** Ends the present path with an edge to the block that starts at an instruction. */
  goTo(first: Instruction): void {
    const { writer, region } = this;
    const target = region.graph.byFirst.get(first) as Block;
    if (target.order > region.block.order) return (region.junctions.get(target) as Junction).jump();
    const loop = target.loop?.has(region.block) ? region.loops.get(target) : undefined;
    if (loop === undefined) return writer.exit(first, ExitKind.PLANNED);
    const joined = loop.state.join(writer.known);
    if (!joined.equals(loop.state)) {
      this.assumptions.widen(loop.key, joined);
      this.assumptions.hasChanged = true;
    } else {
      writer.releaseSpent();
      writer.emit(writer.conversion(writer.known, loop.state));
    }
    writer.emit(`continue ${loop.label};`);
    writer.state = undefined;
  }

  /** Writes a path that leaves the present one if the condition holds. */
  branch(condition: string, write: () => void): void {
    const { writer } = this;
    const rest = writer.known.copy();
    writer.emit(`if(${condition}){`);
    write();
    writer.emit("}");
    writer.state = rest;
  }

  returnValue(result: Operand): void {
    this.region.onReturn(result);
  }
}

/** Code that stays interpreted, through no fault of the compiler's. */
export class TooLarge {}

export function isCompilable(link: Link): boolean {
  return link.hasPlainNamespaces && link.routine.scratch - link.routine.stackStart <= MAX_TRACKED_DEPTH;
}

function freshFacts({ routine }: Link): (Fact | undefined)[] {
  return Array.from({ length: routine.scratch + 1 }, (_, register) =>
    register < routine.stackStart ? EMPTY : undefined,
  );
}

function entryState(facts: (Fact | undefined)[], frameCount: number): State {
  const state = new State(facts, frameCount);
  for (const [register, fact] of facts.entries()) {
    if (fact !== undefined && fact.constant === undefined) state.setHolding(register, true);
  }
  return state;
}

/** Writes the body again and again, until what its loops assume is true. */
function settle(owner: Owner, namesAreGlobals: boolean, write: (compiler: Compiler) => void): Writer {
  const assumptions = new Assumptions();
  for (let pass = 0; pass < MAX_PASSES; pass++) {
    const compiler = new Compiler(owner, assumptions, namesAreGlobals);
    assumptions.hasChanged = false;
    write(compiler);
    if (assumptions.hasChanged) continue;
    for (const subject of compiler.writer.assumed) watch(subject, owner.validity);
    return compiler.writer;
  }
  throw new TooLarge();
}

/** Lines beyond this are not worth the padding that puts a function on its own line in JavaScript's tools. */
const MAX_SHOWN_LINE = 20_000;
/** `new Function` puts two lines before the text. */
const HEADER_LINES = 2;

/** The name and the place are for profilers and debuggers. Only letters, digits and escapes of the program's get in. */
function evaluate<T>({ code }: Link, writer: Writer, parameters: readonly string[], prologue: string): T {
  const name = textOf(code.qualifiedName).replace(/\W+/g, "_");
  const file = textOf(code.filename).replace(/[^\w./-]/g, (unit) => `%${unit.charCodeAt(0).toString(16)}`);
  const padding = "\n".repeat(Math.max(0, Math.min(code.firstLine, MAX_SHOWN_LINE) - 1 - HEADER_LINES));
  const variables = ["n=0", ...[...writer.variables].filter((variable) => !parameters.includes(variable))];
  const body = `var ${variables};${prologue}${writer.pieces.join("")}`;
  const source = `"use strict";${padding}return {"${name}"(${parameters}){${body}}}["${name}"]\n//# sourceURL=${file}`;
  // Unlike a `const`, a parameter needs no check that it has been set.
  return new Function([...writer.references.values()].join(), source)(...writer.references.keys());
}

/** JavaScript that tells whether compiled code must leave this call or resumption to the interpreter. */
function mustNotStart(writer: Writer, { validity }: Owner): string {
  const stack = writer.refer(thread);
  return `D+${writer.height}>${stack}.gate||--${stack}.fuel<0||!${writer.refer(validity)}.holds`;
}

export function compileFunction(link: Link, owner: Owner): Entry {
  const count = link.code.parameterCount;
  const writer = settle(owner, false, (compiler) => {
    const { writer } = compiler;
    writer.state = entryState(freshFacts(link).fill(UNKNOWN, 0, count), 0);
    compiler.writeRegion(
      { link, level: 0, base: 0, callee: "F", continuation: undefined, site: link.routine.entry },
      (result) => {
        const value = writer.boxed(result);
        writer.dropFrames(0);
        writer.emit(`return ${value};`);
        writer.state = undefined;
      },
    );
  });
  const parameters = ["F", ...Array.from({ length: count }, (_, register) => `r${register}`)];
  const prologue = `const D=${writer.refer(thread)}.depth;if(${mustNotStart(writer, owner)})return ${writer.refer(interpretCall)}(${parameters});`;
  return evaluate(link, writer, parameters, prologue);
}

/** For a frame that is at a `RESUME` or a jump back, whose stack is therefore settled. */
export function compileContinuation(frame: Frame, site: Instruction, owner: Owner): FrameEntry {
  const { linked: link, namespace } = frame;
  const { stackStart } = link.routine;
  const isLive = (register: number): boolean =>
    register < stackStart || (site.live & (1 << (register - stackStart))) !== 0;
  const loaded = freshFacts(link).map((_, register) => (isLive(register) ? { ...UNKNOWN, isDirty: false } : undefined));
  const namesAreGlobals = namespace === link.globals;
  const writer = settle(owner, namesAreGlobals, (compiler) => {
    const { writer } = compiler;
    writer.state = entryState(loaded.slice(), 1);
    const activation = { link, level: 0, base: 0, callee: "f0.callee", continuation: undefined, site: site.next };
    compiler.writeRegion(activation, (result) => {
      const value = writer.temporary(writer.boxed(result));
      writer.syncFrames();
      writer.emit(`f0.isCompiled=false;${writer.refer(finishFrame)}(f0);return ${value};`);
      writer.state = undefined;
    });
  });
  const loads = loaded.map((fact, register) =>
    fact && writer.variables.has(`r${register}`) ? `r${register}=s0[${register}];` : "",
  );
  const isUnfit = `${mustNotStart(writer, owner)}${namesAreGlobals ? `||f0.namespace!==${writer.refer(namespace)}` : ""}`;
  const prologue = `const D=${writer.refer(thread)}.depth-1,s0=f0.slots;if(${isUnfit})return null;f0.isCompiled=true;${loads.join("")}`;
  return evaluate(link, writer, ["f0"], prologue);
}
