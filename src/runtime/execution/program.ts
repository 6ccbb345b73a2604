/**
 * A template at run time: its forms, and the decision to move from one to the next.
 *
 * Code starts cold. Each call and each turn of a loop burns one unit of fuel. When that runs out the code starts to
 * note the types it meets, and when it runs out again it is specialised for them. If the types later change, it goes
 * round once more. Noting is slow, so code from a cache stays cold until its file is worth parsing again.
 */
import type { CodeObject, CodeTemplate, SpecializeOptions } from "../../compiler/index.ts";
import {
  CodeFlags,
  interpreter,
  PyCode,
  type PyFrame,
  poll,
  type Str,
  sites,
  strFromText,
  systemError,
  type Value,
} from "../core/index.ts";
import type { Source } from "./compile.ts";
import { type Constant, constantOfLiteral } from "./constants.ts";
import { helpers } from "./helpers.ts";
import type { Link } from "./link.ts";
import { Profile } from "./profile.ts";
import type { StoredTemplate } from "./stored-template.ts";

const tiering = {
  coldFuel: 200,
  warmFuel: 200,
  /** What code runs on between being discarded and being specialised again. */
  relearningFuel: 30,
  /** Turns that a loop of hot code makes before it is compiled by itself. */
  loopTurns: 150,
  nestedLoopFactor: 8,
  /** Parsing one character again costs about as much as this much fuel in the compact form. */
  fuelPerCharacter: 0.12,
  /** Falls out of specialised code, on types that it has not seen, that make it worth compiling again. */
  toleratedMisses: 300,
  maxGenerations: 8,
};

/** For testing: every function and loop is specialised as soon as it runs, and again whenever it meets a new type. */
export function specializeEagerly(): void {
  Object.assign(tiering, {
    coldFuel: 0,
    relearningFuel: 0,
    warmFuel: 0,
    loopTurns: 1,
    nestedLoopFactor: 1,
    fuelPerCharacter: 0,
    toleratedMisses: 1,
  });
}

export type Locals = (Value | undefined)[];
export type CompactBody = (frame: PyFrame, locals: Locals, link: Link, constants: Constant[], depth: number) => Value;
/** Makes a specialised function or loop for one set of globals. */
export type Factory = (helpers: object, link: Link) => unknown;

/** What each call needs of the template, in one shape whatever kind of template it is. */
interface FrameLayout {
  readonly size: number;
  /** Those that a call begins by filling. */
  readonly cellSlots: readonly number[];
  readonly firstFree: number;
  readonly firstInlined: number;
}

const KIND_FLAGS = {
  function: 0,
  generator: CodeFlags.GENERATOR,
  coroutine: CodeFlags.COROUTINE,
  asyncGenerator: CodeFlags.ASYNC_GENERATOR,
};

export class Program {
  fuel = tiering.coldFuel;
  profile: Profile | undefined = undefined;
  /** The specialised function, while it is current. */
  factory: Factory | undefined = undefined;
  /** The number of arguments that can be the variables as they are; -1 unless every parameter is positional. */
  readonly arity: number;
  layout: FrameLayout | undefined = undefined;

  private isHot = false;
  /** Counts how often the specialised forms have been discarded. */
  generation = 0;
  private misses = 0;
  private needsLocals = false;
  private loopFactories: Map<number, Factory> | undefined = undefined;
  /** The programs whose specialised forms have this one's code written in. */
  private dependents: Set<Program> | undefined = undefined;
  private loopTurns: number[] | undefined = undefined;
  private compactBody: CompactBody | undefined = undefined;
  private tracedBody: CompactBody | undefined = undefined;
  private values: Constant[] | undefined = undefined;
  private children: (Program | undefined)[] | undefined = undefined;

  constructor(
    readonly template: CodeTemplate,
    readonly source: Source,
  ) {
    const isSimple = template.keywordOnlyCount === 0 && !template.hasRest && !template.hasRestKeywords;
    this.arity = isSimple ? template.positionalCount : -1;
  }

  readLayout(): FrameLayout {
    const { variables, cellSlots, firstFree, firstInlined } = this.template;
    const ownCells = cellSlots.filter((slot) => slot < firstFree);
    this.layout = { size: variables.length, cellSlots: ownCells, firstFree, firstInlined };
    return this.layout;
  }

  get constants(): Constant[] {
    this.values ??= this.template.constants.map(constantOfLiteral);
    return this.values;
  }

  /** Code that may start a debugger on its own frame has to be in the traced form already, however hot it is. */
  private get startsDebugger(): boolean {
    return this.template.mayStartDebugger;
  }

  get compact(): CompactBody {
    this.compactBody ??= this.startsDebugger
      ? this.traced
      : (this.cachedBody() ?? loadBody<CompactBody>(this.template.source));
    return this.compactBody;
  }

  get traced(): CompactBody {
    const { source, template } = this;
    this.tracedBody ??= loadBody<CompactBody>(
      source.canRecompile ? source.unit.trace(template.scopeId) : template.source,
    );
    return this.tracedBody;
  }

  private cachedBody(): CompactBody | undefined {
    const { cache } = this.source;
    if (cache === undefined) return undefined;
    const { sourcePiece } = this.template as StoredTemplate;
    const body = cache.functions[sourcePiece] as CompactBody | undefined;
    if (body === undefined && interpreter().isImportingLibrary) cache.keep(sourcePiece);
    return body;
  }

  child(index: number): Program {
    this.children ??= [];
    this.children[index] ??= new Program(this.template.children[index], this.source);
    return this.children[index];
  }

  newCode(filename: Str): PyCode {
    const { template } = this;
    return new PyCode(template, this, {
      name: strFromText(template.name),
      qualifiedName: strFromText(template.qualifiedName),
      filename,
      firstLine: template.firstLine,
      flags: flagsOf(template) | this.source.recipe.futureFlags,
    });
  }

  /** Called when a call finds the fuel gone. */
  warmFunction(): void {
    poll();
    if (this.factory === undefined && this.template.isFunction && this.advance()) this.factory = this.specialize({});
  }

  /** Called when a turn of a loop finds the fuel gone. Gives the loop's own form once it has earned one. */
  warmLoop(loop: number, namesAreGlobals: boolean, pauses: boolean): Factory | undefined {
    if (!this.advance()) return undefined;
    const key = loop * 4 + (namesAreGlobals ? 2 : 0) + (pauses ? 1 : 0);
    if (!this.loopFactories?.has(key) && !this.hasEarnedForm(loop)) return undefined;
    const factory = this.loopFactories?.get(key) ?? this.specialize({ loop, namesAreGlobals, pauses });
    this.loopFactories ??= new Map();
    this.loopFactories.set(key, factory);
    return factory;
  }

  /**
   * Loops are numbered outside in. A turn counts for the loops before it too, and begins the count of those after it
   * anew, so short inner loops wait for the one around them rather than being compiled twice.
   */
  private hasEarnedForm(loop: number): boolean {
    this.loopTurns ??= [];
    const turns = this.loopTurns;
    const { isNested } = this.source.unit.codeObject(this.template.scopeId).loops[loop];
    if (turns[loop] >= tiering.loopTurns * (isNested ? tiering.nestedLoopFactor : 1)) return true;
    for (let outer = 0; outer <= loop; outer++) turns[outer] = (turns[outer] ?? 0) + 1;
    turns.length = loop + 1;
    return false;
  }

  /** Called for each operation that takes the observing path after the profile has changed. */
  noteMiss(): void {
    if (++this.misses < tiering.toleratedMisses || this.generation >= tiering.maxGenerations) return;
    this.discardForms();
  }

  /** Somebody wanted the variables of a frame, so later calls keep them within reach. */
  keepLocalsReachable(): void {
    if (this.needsLocals) return;
    this.needsLocals = true;
    this.discardForms();
  }

  get codeToWriteIn(): CodeObject | undefined {
    const isFit = this.source.isParsed && !this.keepsLocals && !this.startsDebugger;
    return isFit ? this.source.unit.codeObject(this.template.scopeId) : undefined;
  }

  addDependent(program: Program): void {
    this.dependents ??= new Set();
    this.dependents.add(program);
  }

  private get keepsLocals(): boolean {
    return this.needsLocals || this.template.mayInspectLocals;
  }

  private discardForms(): void {
    const { dependents = [] } = this;
    this.dependents = undefined;
    for (const dependent of dependents) dependent.discardForms();
    this.generation++;
    this.factory = undefined;
    this.loopFactories = undefined;
    this.loopTurns = undefined;
    this.misses = 0;
    this.fuel = tiering.relearningFuel;
    if (this.profile) this.profile.hasChanged = false;
  }

  /** Takes the next step towards being hot, and tells whether the code now is. */
  private advance(): boolean {
    if (this.isHot) return true;
    const { source } = this;
    source.heat += tiering.coldFuel;
    const isWorthParsing = source.heat >= source.parsingCost * tiering.fuelPerCharacter;
    if (!isWorthParsing || !source.canRecompile || this.startsDebugger) {
      this.fuel = tiering.coldFuel;
      return false;
    }
    this.isHot = this.profile !== undefined || tiering.warmFuel === 0;
    this.profile ??= new Profile(this);
    if (!this.isHot) this.fuel = tiering.warmFuel;
    return this.isHot;
  }

  /** For code that warm code calls or holds, and may want to write in. */
  warmEarly(): void {
    if (this.profile !== undefined || !this.source.isParsed) return;
    this.profile = new Profile(this);
    this.fuel += tiering.warmFuel;
  }

  private specialize(target: Pick<SpecializeOptions, "loop" | "namesAreGlobals" | "pauses">): Factory {
    const { template, keepsLocals } = this;
    const observations = this.profile as Profile;
    if (this.factory === undefined && this.loopFactories === undefined) observations.hasChanged = false;
    observations.isInUse = true;
    this.source.hasBeenSpecialized = true;
    const isBuiltin = (name: string): boolean => interpreter().builtins.getName(name) !== undefined;
    const options = { ...target, observations, keepsLocals, isBuiltin, polls: interpreter().poll !== undefined };
    return evaluate("r,L", this.source.unit.specialize(template.scopeId, options));
  }
}

/** The free variables of code in the shape of `CodeTemplate.source`. */
export const BODY_PARAMETERS = "r,S";

export function loadBody<T>(source: string, operations: object = helpers()): T {
  return evaluate<(r: object, S: Int32Array) => T>(BODY_PARAMETERS, `return${source}`)(operations, sites);
}

function evaluate<T>(parameters: string, body: string): T {
  try {
    return new Function(parameters, `"use strict";${body}`) as T;
  } catch (thrown) {
    throw thrown instanceof SyntaxError ? systemError(`the code is too large to run: ${thrown.message}`) : thrown;
  }
}

function flagsOf(template: CodeTemplate): number {
  let flags: number = KIND_FLAGS[template.kind];
  if (template.isFunction) flags |= CodeFlags.OPTIMIZED | CodeFlags.NEW_LOCALS;
  if (template.hasRest) flags |= CodeFlags.REST;
  if (template.hasRestKeywords) flags |= CodeFlags.REST_KEYWORDS;
  if (template.isNested) flags |= CodeFlags.NESTED;
  if (template.isMethod) flags |= CodeFlags.METHOD;
  return template.hasDocstring ? flags | CodeFlags.HAS_DOCSTRING : flags;
}

export function programOf(code: PyCode): Program {
  return code.program as Program;
}

export function sourceOf(code: PyCode): Source {
  return programOf(code).source;
}

export function childCode(code: PyCode, index: number): PyCode {
  code.children ??= [];
  code.children[index] ??= programOf(code).child(index).newCode(code.filename);
  return code.children[index];
}
