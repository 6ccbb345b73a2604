/** The values of t-strings. */
import {
  arg,
  defineType,
  importAttribute,
  isStr,
  joinStrs,
  None,
  PyIterator,
  PyObject,
  PyTuple,
  repr,
  type Str,
  textOf,
  typeError,
  typeName,
  type Value,
  valueError,
} from "../core/index.ts";

class Interpolation extends PyObject {
  /** @param parts The values of `INTERPOLATION_PARTS`. */
  constructor(readonly parts: PyTuple) {
    super();
  }
}

const INTERPOLATION_PARTS = ["value", "expression", "conversion", "format_spec"];

/** `conversion` is `"a"`, `"r"`, `"s"` or `None`. */
export function makeInterpolation(
  value: Value,
  expression: Value,
  conversion: Value = None,
  formatSpec: Value = "",
): Value {
  return new Interpolation(new PyTuple([value, expression, conversion, formatSpec]));
}

defineType<Interpolation>({
  name: "string.templatelib.Interpolation",
  layout: Interpolation,
  doc: "One replacement field of a template string.",
  slots: { repr: (self) => joinStrs(["Interpolation", repr(self.parts)]) },
  members(type) {
    type.new(
      "(value, expression='', conversion=None, format_spec='')",
      [arg.any, arg.str, checkedConversion, arg.str],
      (_, value, expression, conversion, formatSpec) => makeInterpolation(value, expression, conversion, formatSpec),
    );
    for (const [index, name] of INTERPOLATION_PARTS.entries()) type.member(name, (self) => self.parts.items[index]);
    type.value("__match_args__", new PyTuple(INTERPOLATION_PARTS));
    type.method("__reduce__()", [], (self) => new PyTuple([self.type, self.parts]));
    type.generic();
  },
});

function checkedConversion(conversion: Value, label: string): Value {
  if (conversion === None || ["s", "a", "r"].includes(arg.text(conversion, label))) return conversion;
  throw valueError(`${label} must be one of 's', 'a' or 'r'`);
}

/** There is always one more string than there are interpolations. */
class Template extends PyObject {
  constructor(
    readonly strings: PyTuple,
    readonly interpolations: PyTuple,
  ) {
    super();
  }

  /** Strings and interpolations in their order, without the empty strings. */
  get pieces(): Value[] {
    const all = this.strings.items.flatMap((text, index) => [text, this.interpolations.items[index] ?? ""]);
    return all.filter((piece) => !isStr(piece) || textOf(piece) !== "");
  }
}

export function makeTemplate(strings: Value[], interpolations: Value[]): Value {
  return new Template(new PyTuple(strings), new PyTuple(interpolations));
}

function templateFromPieces(pieces: Value[]): Value {
  const strings: Str[] = [""];
  const interpolations: Value[] = [];
  for (const piece of pieces) {
    if (isStr(piece)) {
      strings.push(joinStrs([strings.pop() as Str, piece]));
    } else if (piece instanceof Interpolation) {
      interpolations.push(piece);
      strings.push("");
    } else {
      throw typeError(`Template.__new__ *args need to be of type 'str' or 'Interpolation', got ${typeName(piece)}`);
    }
  }
  return makeTemplate(strings, interpolations);
}

defineType<Template>({
  name: "string.templatelib.Template",
  layout: Template,
  doc: "The value of a template string: its literal text and its interpolations.",
  slots: {
    repr: (self) =>
      joinStrs(["Template(strings=", repr(self.strings), ", interpolations=", repr(self.interpolations), ")"]),
    iter: (self) => new TemplateIterator(self.pieces),
    concat(self, other) {
      if (other instanceof Template) return templateFromPieces([...self.pieces, ...other.pieces]);
      throw typeError(`can only concatenate ${typeName(self)} (not "${typeName(other)}") to ${typeName(self)}`);
    },
  },
  members(type) {
    type.new("(*args)", arg.vector, (_, args, names) => {
      if (names.length > 0) throw typeError("Template.__new__ only accepts *args arguments");
      return templateFromPieces(args);
    });
    type.member("strings", (self) => self.strings);
    type.member("interpolations", (self) => self.interpolations);
    type.property(
      "values",
      (self) => new PyTuple(self.interpolations.items.map((item) => (item as Interpolation).parts.items[0])),
    );
    type.method("__reduce__()", [], (self) => {
      const restore = importAttribute("string.templatelib", "_template_unpickle");
      return new PyTuple([restore, new PyTuple([self.strings, self.interpolations])]);
    });
    type.generic();
  },
});

class TemplateIterator extends PyIterator {
  private index = 0;

  constructor(private readonly pieces: Value[]) {
    super();
  }

  override next(): Value | undefined {
    return this.pieces[this.index++];
  }
}

defineType({ name: "string.templatelib.TemplateIter", layout: TemplateIterator });
