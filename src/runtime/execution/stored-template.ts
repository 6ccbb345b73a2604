/**
 * Templates in a compiled file. Most of a module's functions never run, so each is decoded only as far as it is needed.
 *
 * A template is a head and three pieces of text. The head is enough to make the function, and sits in its parent's
 * tables. The tables and the compact source are read on the first call, and the notes when somebody inspects the code.
 */
import type { CodeKind, CodeTemplate, Literal } from "../../compiler/index.ts";

type Head = readonly [
  name: string,
  qualifiedName: string,
  firstLine: number,
  scopeId: number,
  kind: CodeKind,
  traits: number,
  positionalCount: number,
  positionalOnlyCount: number,
  keywordOnlyCount: number,
  firstFree: number,
  firstInlined: number,
  /** The index of the first of its pieces. */
  piece: number,
];

type Tables = readonly [
  variables: readonly string[],
  cellSlots: readonly number[],
  constants: readonly Literal[],
  children: readonly Head[],
];

type Notes = readonly [doc: Literal, names: readonly string[], positions: readonly number[]];

const Trait = {
  function: 1,
  nested: 2,
  method: 4,
  docstring: 8,
  rest: 16,
  restKeywords: 32,
  handlers: 64,
  inspectsLocals: 128,
  startsDebugger: 256,
} as const;
const Piece = { tables: 0, source: 1, notes: 2 } as const;

/** Gives the text of a piece by its index. */
export type PieceReader = (index: number) => string;

function traitsOf(template: CodeTemplate): number {
  return (
    (template.isFunction ? Trait.function : 0) |
    (template.isNested ? Trait.nested : 0) |
    (template.isMethod ? Trait.method : 0) |
    (template.hasDocstring ? Trait.docstring : 0) |
    (template.hasHandlers ? Trait.handlers : 0) |
    (template.mayInspectLocals ? Trait.inspectsLocals : 0) |
    (template.mayStartDebugger ? Trait.startsDebugger : 0) |
    (template.hasRest ? Trait.rest : 0) |
    (template.hasRestKeywords ? Trait.restKeywords : 0)
  );
}

/** Appends the pieces of a template and of those inside it, and returns its head. */
export function storeTemplate(template: CodeTemplate, pieces: string[], keepsScopeIds = true): Head {
  const children = template.children.map((child) => storeTemplate(child, pieces, keepsScopeIds));
  const tables: Tables = [template.variables, template.cellSlots, template.constants, children];
  const notes: Notes = [template.doc, template.names, template.positions];
  const piece = pieces.length;
  pieces.push(JSON.stringify(tables), template.source, JSON.stringify(notes));
  return [
    template.name,
    template.qualifiedName,
    template.firstLine,
    keepsScopeIds ? template.scopeId : 0,
    template.kind,
    traitsOf(template),
    template.positionalCount,
    template.positionalOnlyCount,
    template.keywordOnlyCount,
    template.firstFree,
    template.firstInlined,
    piece,
  ];
}

/** Equal for templates of the same code, wherever in their files they were. */
export function templateContent(template: CodeTemplate): string {
  const pieces: string[] = [];
  return JSON.stringify([storeTemplate(template, pieces, false), pieces]);
}

export class StoredTemplate implements CodeTemplate {
  readonly name: string;
  readonly qualifiedName: string;
  readonly firstLine: number;
  readonly scopeId: number;
  readonly kind: CodeKind;
  readonly isFunction: boolean;
  readonly isNested: boolean;
  readonly isMethod: boolean;
  readonly hasDocstring: boolean;
  readonly hasHandlers: boolean;
  readonly mayInspectLocals: boolean;
  readonly mayStartDebugger: boolean;
  readonly hasRest: boolean;
  readonly hasRestKeywords: boolean;
  readonly positionalCount: number;
  readonly positionalOnlyCount: number;
  readonly keywordOnlyCount: number;
  readonly firstFree: number;
  readonly firstInlined: number;

  private readonly piece: number;
  private tables: Tables | undefined = undefined;
  private notes: Notes | undefined = undefined;
  private decodedChildren: CodeTemplate[] | undefined = undefined;

  constructor(
    head: Head,
    private readonly read: PieceReader,
  ) {
    // Indexing is several times quicker than destructuring in code that is not yet optimised, as this is at start-up.
    this.name = head[0];
    this.qualifiedName = head[1];
    this.firstLine = head[2];
    this.scopeId = head[3];
    this.kind = head[4];
    const traits = head[5];
    this.isFunction = (traits & Trait.function) !== 0;
    this.isNested = (traits & Trait.nested) !== 0;
    this.isMethod = (traits & Trait.method) !== 0;
    this.hasDocstring = (traits & Trait.docstring) !== 0;
    this.hasHandlers = (traits & Trait.handlers) !== 0;
    this.mayInspectLocals = (traits & Trait.inspectsLocals) !== 0;
    this.mayStartDebugger = (traits & Trait.startsDebugger) !== 0;
    this.hasRest = (traits & Trait.rest) !== 0;
    this.hasRestKeywords = (traits & Trait.restKeywords) !== 0;
    this.positionalCount = head[6];
    this.positionalOnlyCount = head[7];
    this.keywordOnlyCount = head[8];
    this.firstFree = head[9];
    this.firstInlined = head[10];
    this.piece = head[11];
  }

  get variables(): readonly string[] {
    return (this.tables ?? this.readTables())[0];
  }

  get cellSlots(): readonly number[] {
    return (this.tables ?? this.readTables())[1];
  }

  get constants(): readonly Literal[] {
    return (this.tables ?? this.readTables())[2];
  }

  get children(): readonly CodeTemplate[] {
    this.decodedChildren ??= (this.tables ?? this.readTables())[3].map((head) => new StoredTemplate(head, this.read));
    return this.decodedChildren;
  }

  get sourcePiece(): number {
    return this.piece + Piece.source;
  }

  get source(): string {
    return this.read(this.sourcePiece);
  }

  get doc(): Literal {
    return this.hasDocstring ? (this.notes ?? this.readNotes())[0] : null;
  }

  get names(): readonly string[] {
    return (this.notes ?? this.readNotes())[1];
  }

  get positions(): readonly number[] {
    return (this.notes ?? this.readNotes())[2];
  }

  private readTables(): Tables {
    this.tables = JSON.parse(this.read(this.piece + Piece.tables)) as Tables;
    return this.tables;
  }

  private readNotes(): Notes {
    this.notes = JSON.parse(this.read(this.piece + Piece.notes)) as Notes;
    return this.notes;
  }
}
