/** `itemgetter`, `attrgetter` and `methodcaller`: callables of one argument. */
import {
  arg,
  callVector,
  callWithKeywords,
  checkPositional,
  defineType,
  getAttribute,
  getItem,
  guardRepr,
  importAttribute,
  isStr,
  joinStrs,
  type KeywordNames,
  keywordsOf,
  PyObject,
  PyTuple,
  type PyType,
  positionalsOf,
  reduction,
  repr,
  type Str,
  strFromText,
  textOf,
  typeError,
  type Value,
} from "../../runtime/index.ts";

abstract class Getter extends PyObject {
  /** The arguments that it was made with. */
  constructor(readonly args: Value[]) {
    super();
  }

  override call(...args: Value[]): Value {
    return args.length === 1 ? this.apply(args[0]) : super.call(...args);
  }

  abstract apply(subject: Value): Value;

  describeArguments(): Str[] {
    return this.args.map(repr);
  }

  reduce(): Value {
    return reduction(this.type, this.args);
  }
}

class ItemGetter extends Getter {
  override apply(subject: Value): Value {
    if (this.args.length === 1) return getItem(subject, this.args[0]);
    return new PyTuple(this.args.map((key) => getItem(subject, key)));
  }
}

class AttributeGetter extends Getter {
  private readonly paths = this.args.map((name) => {
    if (!isStr(name)) throw typeError("attribute name must be a string");
    return textOf(name).split(".");
  });

  override apply(subject: Value): Value {
    if (this.paths.length === 1) return follow(subject, this.paths[0]);
    return new PyTuple(this.paths.map((path) => follow(subject, path)));
  }
}

function follow(subject: Value, path: string[]): Value {
  let value = subject;
  for (let i = 0; i < path.length; i++) value = getAttribute(value, path[i]);
  return value;
}

class MethodCaller extends Getter {
  private readonly name: string;
  private readonly forwarded: Value[];

  constructor(
    args: Value[],
    private readonly names: KeywordNames,
  ) {
    super(args);
    if (args.length === names.length) throw typeError("methodcaller needs at least one argument, the method name");
    if (!isStr(args[0])) throw typeError("method name must be a string");
    this.name = textOf(args[0]);
    this.forwarded = args.slice(1);
  }

  override apply(subject: Value): Value {
    return callVector(getAttribute(subject, this.name), this.forwarded, this.names);
  }

  override describeArguments(): Str[] {
    const count = this.args.length - this.names.length;
    return super
      .describeArguments()
      .map((text, i) => (i < count ? text : joinStrs([strFromText(`${this.names[i - count]}=`), text])));
  }

  override reduce(): Value {
    const { args, names } = this;
    if (names.length === 0) return super.reduce();
    const factory = callWithKeywords(
      importAttribute("functools", "partial"),
      [this.type, args[0]],
      keywordsOf(args, names),
    );
    return reduction(factory, positionalsOf(this.forwarded, names));
  }
}

function defineGetter(
  name: string,
  parameters: string,
  doc: string,
  layout: new (args: Value[], names: KeywordNames) => Getter,
): PyType {
  const describe = (self: Getter): Str => {
    const parts = self.describeArguments().flatMap((text, i) => (i === 0 ? [text] : [", ", text]));
    return joinStrs([`operator.${name}(`, ...parts, ")"]);
  };
  return defineType<Getter>({
    name: `operator.${name}`,
    layout,
    doc,
    slots: {
      repr: (self) => guardRepr(self, `operator.${name}(...)`, () => describe(self)),
      call(self, args, names) {
        checkPositional(name, args, names, 1, 1);
        return self.apply(args[0]);
      },
    },
    members(type) {
      type.new(parameters, arg.vector, (_, args, names) => {
        if (layout !== MethodCaller) checkPositional(name, args, names, 1, Math.max(1, args.length));
        return new layout(args, names);
      });
      type.method("__reduce__() -- Support pickling.", [], (self) => self.reduce());
      type.value("__module__", "operator");
      type.property("__text_signature__", () => "(obj, /)");
    },
  });
}

export const getterTypes = [
  defineGetter(
    "itemgetter",
    "(item, /, *items)",
    "Make a function that returns these items of its argument.",
    ItemGetter,
  ),
  defineGetter(
    "attrgetter",
    "(attr, /, *attrs)",
    "Make a function that returns these attributes, perhaps dotted, of its argument.",
    AttributeGetter,
  ),
  defineGetter(
    "methodcaller",
    "(name, /, *args, **kwargs)",
    "Make a function that calls this method of its argument.",
    MethodCaller,
  ),
];
