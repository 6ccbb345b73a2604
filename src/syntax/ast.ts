/**
 * The syntax tree, which mirrors Python 3.14's `ast` module node for node and keeps its field names.
 * Operators and contexts are strings, and an absent optional field is `null`.
 */

/** Lines count from 1. Columns count UTF-8 bytes from 0, and the end is exclusive. */
export interface Position {
  lineno: number;
  col_offset: number;
  end_lineno: number;
  end_col_offset: number;
}

interface Located<Kind extends string> extends Position {
  kind: Kind;
}

export type Context = "Load" | "Store" | "Del";
export type BoolOperator = "And" | "Or";
export type UnaryOperator = "Invert" | "Not" | "UAdd" | "USub";
export type CompareOperator = "Eq" | "NotEq" | "Lt" | "LtE" | "Gt" | "GtE" | "Is" | "IsNot" | "In" | "NotIn";
export type BinaryOperator =
  | "Add"
  | "Sub"
  | "Mult"
  | "MatMult"
  | "Div"
  | "Mod"
  | "Pow"
  | "LShift"
  | "RShift"
  | "BitOr"
  | "BitXor"
  | "BitAnd"
  | "FloorDiv";

/**
 * UTF-16 cannot tell a lone high surrogate followed by a lone low one from a single astral character,
 * so only a string holding such a sequence also has `points`, which is then the authority.
 */
export interface StrValue {
  type: "str";
  value: string;
  points?: number[];
}

/** Tuples and frozen sets never come from source text, only from trees built of Python objects. */
export type ConstantValue =
  | { type: "none" }
  | { type: "ellipsis" }
  | { type: "bool"; value: boolean }
  /** A `number` when a safe integer, otherwise a `bigint`. */
  | { type: "int"; value: number | bigint }
  | { type: "float"; value: number }
  | { type: "complex"; real: number; imag: number }
  | { type: "bytes"; value: Uint8Array }
  | StrValue
  | { type: "tuple"; items: ConstantValue[] }
  | { type: "frozenset"; items: ConstantValue[] };

export type Mod = Module | Interactive | Expression | FunctionType;

export interface Module {
  kind: "Module";
  body: Stmt[];
  type_ignores: TypeIgnore[];
}

export interface Interactive {
  kind: "Interactive";
  body: Stmt[];
}

export interface Expression {
  kind: "Expression";
  body: Expr;
}

export interface FunctionType {
  kind: "FunctionType";
  argtypes: Expr[];
  returns: Expr;
}

export type Stmt =
  | FunctionDef
  | AsyncFunctionDef
  | ClassDef
  | Return
  | Delete
  | Assign
  | TypeAlias
  | AugAssign
  | AnnAssign
  | For
  | AsyncFor
  | While
  | If
  | With
  | AsyncWith
  | Match
  | Raise
  | Try
  | TryStar
  | Assert
  | Import
  | ImportFrom
  | Global
  | Nonlocal
  | ExprStatement
  | Pass
  | Break
  | Continue;

export interface FunctionDef extends Located<"FunctionDef"> {
  name: string;
  args: Arguments;
  body: Stmt[];
  decorator_list: Expr[];
  returns: Expr | null;
  type_comment: string | null;
  type_params: TypeParam[];
}

export interface AsyncFunctionDef extends Located<"AsyncFunctionDef"> {
  name: string;
  args: Arguments;
  body: Stmt[];
  decorator_list: Expr[];
  returns: Expr | null;
  type_comment: string | null;
  type_params: TypeParam[];
}

export interface ClassDef extends Located<"ClassDef"> {
  name: string;
  bases: Expr[];
  keywords: Keyword[];
  body: Stmt[];
  decorator_list: Expr[];
  type_params: TypeParam[];
}

export interface Return extends Located<"Return"> {
  value: Expr | null;
}

export interface Delete extends Located<"Delete"> {
  targets: Expr[];
}

export interface Assign extends Located<"Assign"> {
  targets: Expr[];
  value: Expr;
  type_comment: string | null;
}

export interface TypeAlias extends Located<"TypeAlias"> {
  name: Expr;
  type_params: TypeParam[];
  value: Expr;
}

export interface AugAssign extends Located<"AugAssign"> {
  target: Expr;
  op: BinaryOperator;
  value: Expr;
}

export interface AnnAssign extends Located<"AnnAssign"> {
  target: Expr;
  annotation: Expr;
  value: Expr | null;
  simple: number;
}

export interface For extends Located<"For"> {
  target: Expr;
  iter: Expr;
  body: Stmt[];
  orelse: Stmt[];
  type_comment: string | null;
}

export interface AsyncFor extends Located<"AsyncFor"> {
  target: Expr;
  iter: Expr;
  body: Stmt[];
  orelse: Stmt[];
  type_comment: string | null;
}

export interface While extends Located<"While"> {
  test: Expr;
  body: Stmt[];
  orelse: Stmt[];
}

export interface If extends Located<"If"> {
  test: Expr;
  body: Stmt[];
  orelse: Stmt[];
}

export interface With extends Located<"With"> {
  items: WithItem[];
  body: Stmt[];
  type_comment: string | null;
}

export interface AsyncWith extends Located<"AsyncWith"> {
  items: WithItem[];
  body: Stmt[];
  type_comment: string | null;
}

export interface Match extends Located<"Match"> {
  subject: Expr;
  cases: MatchCase[];
}

export interface Raise extends Located<"Raise"> {
  exc: Expr | null;
  cause: Expr | null;
}

export interface Try extends Located<"Try"> {
  body: Stmt[];
  handlers: ExceptHandler[];
  orelse: Stmt[];
  finalbody: Stmt[];
}

export interface TryStar extends Located<"TryStar"> {
  body: Stmt[];
  handlers: ExceptHandler[];
  orelse: Stmt[];
  finalbody: Stmt[];
}

export interface Assert extends Located<"Assert"> {
  test: Expr;
  msg: Expr | null;
}

export interface Import extends Located<"Import"> {
  names: Alias[];
}

export interface ImportFrom extends Located<"ImportFrom"> {
  module: string | null;
  names: Alias[];
  level: number;
}

export interface Global extends Located<"Global"> {
  names: string[];
}

export interface Nonlocal extends Located<"Nonlocal"> {
  names: string[];
}

export interface ExprStatement extends Located<"Expr"> {
  value: Expr;
}

export type Pass = Located<"Pass">;

export type Break = Located<"Break">;

export type Continue = Located<"Continue">;

export type Expr =
  | BoolOp
  | NamedExpr
  | BinOp
  | UnaryOp
  | Lambda
  | IfExp
  | Dict
  | SetDisplay
  | ListComp
  | SetComp
  | DictComp
  | GeneratorExp
  | Await
  | Yield
  | YieldFrom
  | Compare
  | Call
  | FormattedValue
  | Interpolation
  | JoinedStr
  | TemplateStr
  | Constant
  | Attribute
  | Subscript
  | Starred
  | Name
  | List
  | Tuple
  | Slice;

export interface BoolOp extends Located<"BoolOp"> {
  op: BoolOperator;
  values: Expr[];
}

export interface NamedExpr extends Located<"NamedExpr"> {
  target: Expr;
  value: Expr;
}

export interface BinOp extends Located<"BinOp"> {
  left: Expr;
  op: BinaryOperator;
  right: Expr;
}

export interface UnaryOp extends Located<"UnaryOp"> {
  op: UnaryOperator;
  operand: Expr;
}

export interface Lambda extends Located<"Lambda"> {
  args: Arguments;
  body: Expr;
}

export interface IfExp extends Located<"IfExp"> {
  test: Expr;
  body: Expr;
  orelse: Expr;
}

export interface Dict extends Located<"Dict"> {
  keys: (Expr | null)[];
  values: Expr[];
}

export interface SetDisplay extends Located<"Set"> {
  elts: Expr[];
}

export interface ListComp extends Located<"ListComp"> {
  elt: Expr;
  generators: Comprehension[];
}

export interface SetComp extends Located<"SetComp"> {
  elt: Expr;
  generators: Comprehension[];
}

export interface DictComp extends Located<"DictComp"> {
  key: Expr;
  value: Expr;
  generators: Comprehension[];
}

export interface GeneratorExp extends Located<"GeneratorExp"> {
  elt: Expr;
  generators: Comprehension[];
}

export interface Await extends Located<"Await"> {
  value: Expr;
}

export interface Yield extends Located<"Yield"> {
  value: Expr | null;
}

export interface YieldFrom extends Located<"YieldFrom"> {
  value: Expr;
}

export interface Compare extends Located<"Compare"> {
  left: Expr;
  ops: CompareOperator[];
  comparators: Expr[];
}

export interface Call extends Located<"Call"> {
  func: Expr;
  args: Expr[];
  keywords: Keyword[];
}

export interface FormattedValue extends Located<"FormattedValue"> {
  value: Expr;
  /** -1, or the character code of "s", "r" or "a". */
  conversion: number;
  format_spec: Expr | null;
}

export interface Interpolation extends Located<"Interpolation"> {
  value: Expr;
  str: ConstantValue;
  /** -1, or the character code of "s", "r" or "a". */
  conversion: number;
  format_spec: Expr | null;
}

export interface JoinedStr extends Located<"JoinedStr"> {
  values: Expr[];
}

export interface TemplateStr extends Located<"TemplateStr"> {
  values: Expr[];
}

export interface Constant extends Located<"Constant"> {
  value: ConstantValue;
  /** Python's `kind` field: "u" for a string written with that prefix. */
  prefix: string | null;
}

export interface Attribute extends Located<"Attribute"> {
  value: Expr;
  attr: string;
  ctx: Context;
}

export interface Subscript extends Located<"Subscript"> {
  value: Expr;
  slice: Expr;
  ctx: Context;
}

export interface Starred extends Located<"Starred"> {
  value: Expr;
  ctx: Context;
}

export interface Name extends Located<"Name"> {
  id: string;
  ctx: Context;
}

export interface List extends Located<"List"> {
  elts: Expr[];
  ctx: Context;
}

export interface Tuple extends Located<"Tuple"> {
  elts: Expr[];
  ctx: Context;
}

export interface Slice extends Located<"Slice"> {
  lower: Expr | null;
  upper: Expr | null;
  step: Expr | null;
}

export type Pattern =
  MatchValue | MatchSingleton | MatchSequence | MatchMapping | MatchClass | MatchStar | MatchAs | MatchOr;

export interface MatchValue extends Located<"MatchValue"> {
  value: Expr;
}

export interface MatchSingleton extends Located<"MatchSingleton"> {
  value: ConstantValue;
}

export interface MatchSequence extends Located<"MatchSequence"> {
  patterns: Pattern[];
}

export interface MatchMapping extends Located<"MatchMapping"> {
  keys: Expr[];
  patterns: Pattern[];
  rest: string | null;
}

export interface MatchClass extends Located<"MatchClass"> {
  cls: Expr;
  patterns: Pattern[];
  kwd_attrs: string[];
  kwd_patterns: Pattern[];
}

export interface MatchStar extends Located<"MatchStar"> {
  name: string | null;
}

export interface MatchAs extends Located<"MatchAs"> {
  pattern: Pattern | null;
  name: string | null;
}

export interface MatchOr extends Located<"MatchOr"> {
  patterns: Pattern[];
}

export type TypeParam = TypeVar | ParamSpec | TypeVarTuple;

export interface TypeVar extends Located<"TypeVar"> {
  name: string;
  bound: Expr | null;
  default_value: Expr | null;
}

export interface ParamSpec extends Located<"ParamSpec"> {
  name: string;
  default_value: Expr | null;
}

export interface TypeVarTuple extends Located<"TypeVarTuple"> {
  name: string;
  default_value: Expr | null;
}

export type Part =
  ExceptHandler | Arg | Keyword | Alias | Arguments | Comprehension | WithItem | MatchCase | TypeIgnore;

export interface ExceptHandler extends Located<"ExceptHandler"> {
  type: Expr | null;
  name: string | null;
  body: Stmt[];
}

export interface Arg extends Located<"arg"> {
  arg: string;
  annotation: Expr | null;
  type_comment: string | null;
}

export interface Keyword extends Located<"keyword"> {
  arg: string | null;
  value: Expr;
}

export interface Alias extends Located<"alias"> {
  name: string;
  asname: string | null;
}

export interface Arguments {
  kind: "arguments";
  posonlyargs: Arg[];
  args: Arg[];
  vararg: Arg | null;
  kwonlyargs: Arg[];
  kw_defaults: (Expr | null)[];
  kwarg: Arg | null;
  defaults: Expr[];
}

export interface Comprehension {
  kind: "comprehension";
  target: Expr;
  iter: Expr;
  ifs: Expr[];
  is_async: number;
}

export interface WithItem {
  kind: "withitem";
  context_expr: Expr;
  optional_vars: Expr | null;
}

export interface MatchCase {
  kind: "match_case";
  pattern: Pattern;
  guard: Expr | null;
  body: Stmt[];
}

export interface TypeIgnore {
  kind: "TypeIgnore";
  lineno: number;
  tag: string;
}

export type Node = Mod | Stmt | Expr | Pattern | TypeParam | Part;

export type ComprehensionExpr = ListComp | SetComp | DictComp | GeneratorExp;
