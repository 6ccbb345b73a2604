/** From source text to code objects. The parser and the compiler load on first need. */
import type { Unit } from "../../compiler/index.ts";
import { type FunctionCache, loadChunk } from "../../host/assets.ts";
import type { ast, ParseMode, ParseOptions, SyntaxFailure, WarningHandler } from "../../syntax/index.ts";
import { interpreter, makeError, type PyCode, PySyntaxError, type Str } from "../core/index.ts";
import { readFile } from "../system/raw-files.ts";
import { decodeSource } from "../system/source.ts";
import { errorFromSyntaxFailure, syntaxWarningHandler } from "../system/syntax-failures.ts";
import { Program, programOf } from "./program.ts";

export interface CompileOptions extends Omit<ParseOptions, "onWarning"> {
  /** The `-O` level; the interpreter's by default. */
  readonly optimize?: number;
  readonly allowTopLevelAwait?: boolean;
  /** Told of each `SyntaxWarning`. */
  readonly beforeWarning?: () => void;
}

/** All that it takes to compile a unit again and get the same templates. */
export interface Recipe {
  readonly mode: ParseMode;
  readonly optimize: number;
  readonly futureFlags: number;
  readonly allowTopLevelAwait: boolean;
  /** The text, or else the file that still holds it, or else the tree that the unit was made from. */
  readonly text?: string;
  readonly path?: string;
  readonly tree?: ast.Mod;
  /** For a tree that is a part of some text: that text, for tracebacks. */
  readonly shownText?: string;
  readonly size: number;
}

/** A tree takes some fifty times the memory of its text, so that of a larger file is parsed again if it gets hot. */
const MAX_KEPT_SIZE = 30_000;

const syntax = () => loadChunk<typeof import("../../syntax/index.ts")>("syntax");

let isCompilerLoaded = false;

function compiler(): typeof import("../../compiler/index.ts") {
  isCompilerLoaded = true;
  return loadChunk("compiler");
}

/** Loading and first running the parser and the compiler cost about as much as parsing this many characters. */
const COMPILER_START_COST = 20_000;

/** What the code objects of one file or string have in common. */
export class Source {
  /** How much work its compact code has done beyond getting warm. */
  heat = 0;
  hasBeenSpecialized = false;
  /** For a file of the library: compact forms that the engine has compiled before, by their pieces. */
  cache: FunctionCache | undefined = undefined;

  /** @param compiled The tree and scopes, when they are at hand. A cache does not store them. */
  constructor(
    readonly recipe: Recipe,
    private compiled?: Unit,
  ) {}

  get canRecompile(): boolean {
    return (this.recipe.path ?? this.recipe.tree ?? this.recipe.text) !== undefined;
  }

  get isParsed(): boolean {
    return this.compiled !== undefined;
  }

  /** In characters. */
  get parsingCost(): number {
    return this.isParsed ? 0 : this.recipe.size + (isCompilerLoaded ? 0 : COMPILER_START_COST);
  }

  get unit(): Unit {
    this.compiled ??= compileRecipe(this.recipe);
    return this.compiled;
  }
}

export function compileRecipe(recipe: Recipe): Unit {
  const { text, path = "", mode, futureFlags } = recipe;
  const options = { futureFlags, maxIntDigits: 0 };
  const tree = recipe.tree ?? syntax().parse(text ?? decodeSource(readFile(path), path), mode, options);
  return new (compiler().Unit)(tree, syntax().analyze(tree, recipe), recipe.optimize);
}

function decoded(source: string | Uint8Array, filename: Str): string {
  const text = typeof source === "string" ? source : decodeSource(source, filename);
  if (text.includes("\0")) throw makeError(PySyntaxError, "source code string cannot contain null bytes");
  return text;
}

export function parseSource(
  source: string | Uint8Array,
  filename: Str,
  mode: ParseMode,
  options: CompileOptions = {},
): ast.Mod {
  const text = decoded(source, filename);
  const maxIntDigits = interpreter().maxIntDigits;
  return reportingFailures(
    filename,
    (onWarning) => syntax().parse(text, mode, { maxIntDigits, ...options, onWarning }),
    options.beforeWarning,
  );
}

export function compileSource(
  source: string | Uint8Array,
  filename: Str,
  mode: ParseMode,
  options: CompileOptions = {},
): PyCode {
  const text = decoded(source, filename);
  return generate(parseSource(text, filename, mode, options), filename, options, { mode, text, size: text.length });
}

export function compileTree(tree: ast.Mod, filename: Str, mode: ParseMode, options: CompileOptions): PyCode {
  return generate(tree, filename, options, { mode, tree, size: 0 });
}

/** Code objects to run in turn. If the source ends in an expression, the last one evaluates it. */
export function compileSnippet(text: string, filename: Str, options: CompileOptions): PyCode[] {
  const tree = parseSource(text, filename, "exec", options) as ast.Module;
  const last = tree.body.at(-1);
  if (last?.kind !== "Expr") return [generate(tree, filename, options, { mode: "exec", text, size: text.length })];
  const compilePart = (part: ast.Mod, mode: ParseMode, futureFlags: number): PyCode =>
    generate(part, filename, { ...options, futureFlags }, { mode, tree: part, shownText: text, size: 0 });
  const result: ast.Expression = { kind: "Expression", body: last.value };
  if (tree.body.length === 1) return [compilePart(result, "eval", 0)];
  const statements = compilePart({ ...tree, body: tree.body.slice(0, -1) }, "exec", 0);
  return [statements, compilePart(result, "eval", programOf(statements).source.recipe.futureFlags)];
}

function generate(
  tree: ast.Mod,
  filename: Str,
  options: CompileOptions,
  origin: Pick<Recipe, "mode" | "text" | "tree" | "shownText" | "size">,
): PyCode {
  const { optimize = interpreter().optimize, allowTopLevelAwait = false } = options;
  const analysis = reportingFailures(
    filename,
    (onWarning) => syntax().analyze(tree, { ...options, onWarning }),
    options.beforeWarning,
  );
  const unit = new (compiler().Unit)(tree, analysis, optimize);
  const recipe = { ...origin, optimize, allowTopLevelAwait, futureFlags: analysis.futureFlags };
  return new Program(unit.compile(), new Source(recipe, origin.size <= MAX_KEPT_SIZE ? unit : undefined)).newCode(
    filename,
  );
}

/** Runs a step of the front end, and turns its warnings and its failure into Python's. */
export function reportingFailures<T>(
  filename: Str,
  step: (onWarning: WarningHandler) => T,
  beforeWarning?: () => void,
): T {
  const issue = syntaxWarningHandler(filename);
  try {
    return step((warning) => {
      beforeWarning?.();
      issue(warning);
    });
  } catch (thrown) {
    throw thrown instanceof syntax().SyntaxFailure ? errorFromSyntaxFailure(thrown as SyntaxFailure, filename) : thrown;
  }
}
