/** The node classes and their fields, which drive class creation and both conversions. */

const FUNCTION =
  "name:identifier args:arguments body:stmt* decorator_list:expr* returns:expr? type_comment:string? type_params:type_param*";
const LOOP = "target:expr iter:expr body:stmt* orelse:stmt* type_comment:string?";
const WITH = "items:withitem* body:stmt* type_comment:string?";
const TRY = "body:stmt* handlers:excepthandler* orelse:stmt* finalbody:stmt*";
const BRANCH = "test:expr body:stmt* orelse:stmt*";
const COMPREHENSION = "elt:expr generators:comprehension*";

/** Abstract classes, each with the fields of its subclasses. `?` marks an optional value and `*` a list. */
const FAMILIES: Record<string, Record<string, string>> = {
  mod: {
    Module: "body:stmt* type_ignores:type_ignore*",
    Interactive: "body:stmt*",
    Expression: "body:expr",
    FunctionType: "argtypes:expr* returns:expr",
  },
  stmt: {
    FunctionDef: FUNCTION,
    AsyncFunctionDef: FUNCTION,
    ClassDef: "name:identifier bases:expr* keywords:keyword* body:stmt* decorator_list:expr* type_params:type_param*",
    Return: "value:expr?",
    Delete: "targets:expr*",
    Assign: "targets:expr* value:expr type_comment:string?",
    TypeAlias: "name:expr type_params:type_param* value:expr",
    AugAssign: "target:expr op:operator value:expr",
    AnnAssign: "target:expr annotation:expr value:expr? simple:int",
    For: LOOP,
    AsyncFor: LOOP,
    While: BRANCH,
    If: BRANCH,
    With: WITH,
    AsyncWith: WITH,
    Match: "subject:expr cases:match_case*",
    Raise: "exc:expr? cause:expr?",
    Try: TRY,
    TryStar: TRY,
    Assert: "test:expr msg:expr?",
    Import: "names:alias*",
    ImportFrom: "module:identifier? names:alias* level:int?",
    Global: "names:identifier*",
    Nonlocal: "names:identifier*",
    Expr: "value:expr",
    Pass: "",
    Break: "",
    Continue: "",
  },
  expr: {
    BoolOp: "op:boolop values:expr*",
    NamedExpr: "target:expr value:expr",
    BinOp: "left:expr op:operator right:expr",
    UnaryOp: "op:unaryop operand:expr",
    Lambda: "args:arguments body:expr",
    IfExp: "test:expr body:expr orelse:expr",
    Dict: "keys:expr?* values:expr*",
    Set: "elts:expr*",
    ListComp: COMPREHENSION,
    SetComp: COMPREHENSION,
    DictComp: "key:expr value:expr generators:comprehension*",
    GeneratorExp: COMPREHENSION,
    Await: "value:expr",
    Yield: "value:expr?",
    YieldFrom: "value:expr",
    Compare: "left:expr ops:cmpop* comparators:expr*",
    Call: "func:expr args:expr* keywords:keyword*",
    FormattedValue: "value:expr conversion:int format_spec:expr?",
    Interpolation: "value:expr str:constant conversion:int format_spec:expr?",
    JoinedStr: "values:expr*",
    TemplateStr: "values:expr*",
    Constant: "value:constant kind:string?",
    Attribute: "value:expr attr:identifier ctx:expr_context",
    Subscript: "value:expr slice:expr ctx:expr_context",
    Starred: "value:expr ctx:expr_context",
    Name: "id:identifier ctx:expr_context",
    List: "elts:expr* ctx:expr_context",
    Tuple: "elts:expr* ctx:expr_context",
    Slice: "lower:expr? upper:expr? step:expr?",
  },
  excepthandler: { ExceptHandler: "type:expr? name:identifier? body:stmt*" },
  pattern: {
    MatchValue: "value:expr",
    MatchSingleton: "value:constant",
    MatchSequence: "patterns:pattern*",
    MatchMapping: "keys:expr* patterns:pattern* rest:identifier?",
    MatchClass: "cls:expr patterns:pattern* kwd_attrs:identifier* kwd_patterns:pattern*",
    MatchStar: "name:identifier?",
    MatchAs: "pattern:pattern? name:identifier?",
    MatchOr: "patterns:pattern*",
  },
  type_ignore: { TypeIgnore: "lineno:int tag:string" },
  type_param: {
    TypeVar: "name:identifier bound:expr? default_value:expr?",
    ParamSpec: "name:identifier default_value:expr?",
    TypeVarTuple: "name:identifier default_value:expr?",
  },
};

/** Families whose members have no fields. Our own trees hold just their names. */
const ENUMERATIONS: Record<string, string> = {
  expr_context: "Load Store Del",
  boolop: "And Or",
  operator: "Add Sub Mult MatMult Div Mod Pow LShift RShift BitOr BitXor BitAnd FloorDiv",
  unaryop: "Invert Not UAdd USub",
  cmpop: "Eq NotEq Lt LtE Gt GtE Is IsNot In NotIn",
};

/** Classes that derive from `AST` directly. */
const RECORDS: Record<string, string> = {
  comprehension: "target:expr iter:expr ifs:expr* is_async:int",
  arguments: "posonlyargs:arg* args:arg* vararg:arg? kwonlyargs:arg* kw_defaults:expr?* kwarg:arg? defaults:expr*",
  arg: "arg:identifier annotation:expr? type_comment:string?",
  keyword: "arg:identifier? value:expr",
  alias: "name:identifier asname:identifier?",
  withitem: "context_expr:expr optional_vars:expr?",
  match_case: "pattern:pattern guard:expr? body:stmt*",
};

const WITH_OPTIONAL_END = ["stmt", "expr", "excepthandler", "arg", "keyword", "alias"];
const WITH_REQUIRED_END = ["pattern", "type_param"];

export interface Field {
  /** Python's name for the field. */
  readonly name: string;
  /** The property of our own nodes, where `kind` is taken. */
  readonly property: string;
  /** A family's name, or "identifier", "string", "int" or "constant". */
  readonly type: string;
  /** For a list, whether its items are. */
  readonly isOptional: boolean;
  readonly isList: boolean;
}

/** What a field may hold. A record is a family whose only member is itself. */
export interface Family {
  readonly name: string;
  readonly form: "nodes" | "enumeration" | "record";
  readonly members: NodeShape[];
  readonly positionFields: Field[];
}

export interface NodeShape {
  readonly name: string;
  readonly family: Family;
  readonly fields: Field[];
}

/** One of our own nodes, as generic code sees it. */
export type AnyNode = { kind: string } & Record<string, unknown>;

function parseFields(description: string): Field[] {
  return description
    .split(" ")
    .filter(Boolean)
    .map((entry) => {
      const [name, type] = entry.split(":");
      const property = name === "kind" ? "prefix" : name;
      return {
        name,
        property,
        type: type.replace(/[?*]+/, ""),
        isOptional: type.includes("?"),
        isList: type.endsWith("*"),
      };
    });
}

function positionFieldsOf(family: string): Field[] {
  const endType = WITH_OPTIONAL_END.includes(family) ? "int?" : WITH_REQUIRED_END.includes(family) ? "int" : null;
  return endType === null
    ? []
    : parseFields(`lineno:int col_offset:int end_lineno:${endType} end_col_offset:${endType}`);
}

class Schema {
  readonly families = new Map<string, Family>();
  readonly shapes = new Map<string, NodeShape>();

  constructor() {
    for (const [name, members] of Object.entries(FAMILIES)) this.add(name, "nodes", Object.entries(members));
    for (const [name, members] of Object.entries(ENUMERATIONS)) {
      this.add(
        name,
        "enumeration",
        members.split(" ").map((member) => [member, ""]),
      );
    }
    for (const [name, fields] of Object.entries(RECORDS)) this.add(name, "record", [[name, fields]]);
  }

  private add(name: string, form: Family["form"], members: [name: string, fields: string][]): void {
    const family: Family = { name, form, members: [], positionFields: positionFieldsOf(name) };
    this.families.set(name, family);
    for (const [member, fields] of members) {
      const shape = { name: member, family, fields: parseFields(fields) };
      family.members.push(shape);
      this.shapes.set(member, shape);
    }
  }
}

let built: Schema | undefined;

export function schema(): Schema {
  built ??= new Schema();
  return built;
}

export function shapeOf(kind: string): NodeShape {
  return schema().shapes.get(kind) as NodeShape;
}
