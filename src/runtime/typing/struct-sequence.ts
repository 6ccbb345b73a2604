/** Named tuples of native modules, such as `os.stat_result`. Fields beyond the tuple are reached by name alone. */
import {
  arg,
  defineType,
  instantiate,
  isIterable,
  keywordsOf,
  None,
  PyDict,
  PyList,
  PyTuple,
  type PyType,
  reprText,
  strFromText,
  type TypeBuilder,
  toArray,
  tupleType,
  typeError,
  type Value,
} from "../core/index.ts";

export class PyStructSequence extends PyTuple {
  /** @param fields Every field: the tuple's items, then the hidden ones. */
  constructor(
    readonly fields: readonly Value[],
    length: number,
  ) {
    super(length === fields.length ? fields : fields.slice(0, length));
  }
}

/** `undefined` stands for an item that has a position but no name. */
type FieldNames = readonly (string | undefined)[];

export interface StructSequenceOptions {
  readonly doc?: string;
  /** How many of the fields make up the tuple; all of them by default. */
  readonly length?: number;
  /** False for the types that only the interpreter instantiates, such as `sys.flags`. */
  readonly constructible?: boolean;
  /** Fills in fields that a caller of the type left as `None`. */
  readonly complete?: (fields: Value[]) => void;
}

interface Shape {
  readonly names: FieldNames;
  readonly length: number;
}

const shapes = new Map<PyType, Shape>();

/** Declares the type; call it at the top level of a file. `makeStructSequence` makes the instances. */
export function defineStructSequence(name: string, names: FieldNames, options: StructSequenceOptions = {}): PyType {
  const shape = { names, length: options.length ?? names.length };
  const type = defineType<PyStructSequence>({
    name,
    base: tupleType,
    layout: class extends PyStructSequence {},
    doc: options.doc,
    slots: { repr: (self) => strFromText(describe(self, shape)) },
    members(builder) {
      addConstructor(builder, shape, options);
      addFields(builder, shape);
      builder.method("__reduce__()", [], (self) => reduce(self, shape));
      builder.method(
        "__replace__(**changes) -- Return a copy with new values for some fields.",
        arg.vector,
        (self, args, keywords) => {
          if (args.length > keywords.length) throw typeError("__replace__() takes no positional arguments");
          return replace(self, shape, keywordsOf(args, keywords));
        },
      );
    },
  });
  shapes.set(type, shape);
  return type;
}

/** Takes the array over. It holds a value for every field, hidden ones included. */
export function makeStructSequence(type: PyType, fields: readonly Value[]): PyStructSequence {
  return instantiate(type, PyStructSequence, fields, (shapes.get(type) as Shape).length);
}

function named(names: FieldNames): string[] {
  return names.filter((name) => name !== undefined);
}

function addFields(builder: TypeBuilder<PyStructSequence>, { names, length }: Shape): void {
  names.forEach((name, index) => {
    if (name !== undefined) builder.member(name, (self) => self.fields[index]);
  });
  builder.value("n_fields", names.length);
  builder.value("n_sequence_fields", length);
  builder.value("n_unnamed_fields", names.length - named(names).length);
  builder.value("__match_args__", new PyTuple(named(names.slice(0, length))));
}

function addConstructor(builder: TypeBuilder<PyStructSequence>, shape: Shape, options: StructSequenceOptions): void {
  if (options.constructible === false) {
    builder.new("(*args, **kwargs)", arg.vector, (type) => {
      throw typeError(`cannot create '${type.displayName}' instances`);
    });
    return;
  }
  builder.new("(sequence, dict=?)", [arg.any, arg.maybe], (type, sequence, hidden) => {
    const fields = fieldsFrom(`${type.displayName}()`, shape, sequence, hidden);
    options.complete?.(fields);
    return makeStructSequence(type, fields);
  });
}

function fieldsFrom(callee: string, { names, length }: Shape, sequence: Value, hidden: Value | undefined): Value[] {
  if (!isIterable(sequence)) throw typeError("constructor requires a sequence");
  const fields = toArray(sequence);
  if (hidden !== undefined && !(hidden instanceof PyDict))
    throw typeError(`${callee} takes a dict as second arg, if any`);
  if (fields.length < length || fields.length > names.length) {
    const bound = fields.length < length ? `an at least ${length}` : `an at most ${names.length}`;
    const wanted = length === names.length ? `a ${length}` : bound;
    throw typeError(`${callee} takes ${wanted}-sequence (${fields.length}-sequence given)`);
  }
  const supplied = names.slice(fields.length).map((name) => hidden?.getName(name as string));
  if (hidden && hidden.size > supplied.filter((value) => value !== undefined).length) {
    throw typeError(`${callee} got duplicate or unexpected field name(s)`);
  }
  return [...fields, ...supplied.map((value) => value ?? None)];
}

/** Unnamed items borrow the names that follow, as `os.stat_result` shows its whole-second times. */
function describe(self: PyStructSequence, shape: Shape): string {
  const names = named(shape.names);
  const items = self.items.map((item, index) => `${names[index]}=${reprText(item)}`);
  return `${self.type.displayName}(${items.join(", ")})`;
}

function reduce(self: PyStructSequence, { names, length }: Shape): Value {
  const hidden = new PyDict();
  for (let i = length; i < names.length; i++) hidden.setName(names[i] as string, self.fields[i]);
  return new PyTuple([self.type, new PyTuple([new PyTuple(self.items), hidden])]);
}

function replace(self: PyStructSequence, { names }: Shape, changes: PyDict): Value {
  if (names.includes(undefined)) {
    throw typeError(`__replace__() is not supported for ${self.type.displayName} because it has unnamed field(s)`);
  }
  const fields = self.fields.map((value, index) => changes.deleteName(names[index] as string) ?? value);
  if (changes.size > 0) throw typeError(`got unexpected field name(s): ${reprText(new PyList(toArray(changes)))}`);
  return makeStructSequence(self.type, fields);
}
