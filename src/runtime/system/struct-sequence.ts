/** Tuples with named fields, such as `sys.version_info` and `os.stat_result`. */
import {
  arg,
  defineType,
  instantiate,
  isIterable,
  None,
  PyDict,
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

export class StructSequence extends PyTuple {
  /** Every field. The tuple's items are the first few. */
  readonly fields: readonly Value[];

  constructor(fields: readonly Value[], length: number) {
    super(fields.length === length ? fields : fields.slice(0, length));
    this.fields = fields;
  }
}

export interface StructSequenceDefinition {
  /** Dotted: `"os.stat_result"`. */
  readonly name: string;
  readonly doc: string;
  /** `undefined` stands for an item that has no name. */
  readonly fields: readonly (string | undefined)[];
  /** How many of the fields are items of the tuple; all by default. */
  readonly length?: number;
  /** Whether Python is unable to make instances. */
  readonly sealed?: boolean;
  /** Adjusts the fields of an instance that Python is making, in which those not given are `None`. */
  readonly complete?: (fields: Value[]) => void;
  /** Adds attributes, or replaces the usual ones. */
  readonly members?: (type: TypeBuilder<StructSequence>, create: StructSequenceType["create"]) => void;
}

export interface StructSequenceType {
  readonly type: PyType;
  /** Takes over an array that holds a value for every field. */
  create(fields: readonly Value[]): StructSequence;
}

/** Call it at the top level of a file, as `defineType`. */
export function defineStructSequence(definition: StructSequenceDefinition): StructSequenceType {
  const length = definition.length ?? definition.fields.length;
  const create = (fields: readonly Value[]): StructSequence => instantiate(type, StructSequence, fields, length);
  const type = defineType<StructSequence>({
    name: definition.name,
    doc: definition.doc,
    base: tupleType,
    layout: class extends StructSequence {},
    slots: { repr: (self) => strFromText(describe(definition, self)) },
    members: (builder) => {
      addMembers(builder, definition, length, create);
      definition.members?.(builder, create);
    },
  });
  return { type, create };
}

/** As in CPython, an unnamed item is shown under the next name that is left. */
function describe({ name, fields }: StructSequenceDefinition, self: StructSequence): string {
  const names = fields.filter((field) => field !== undefined);
  return `${name}(${self.items.map((item, index) => `${names[index]}=${reprText(item)}`).join(", ")})`;
}

function addMembers(
  builder: TypeBuilder<StructSequence>,
  definition: StructSequenceDefinition,
  length: number,
  create: StructSequenceType["create"],
): void {
  const { name, fields } = definition;
  const unnamed = fields.filter((field) => field === undefined).length;
  fields.forEach((field, index) => {
    if (field !== undefined) builder.member(field, (self) => self.fields[index]);
  });
  builder.value("n_fields", fields.length);
  builder.value("n_sequence_fields", length);
  builder.value("n_unnamed_fields", unnamed);
  builder.value("__match_args__", new PyTuple(fields.slice(0, length).filter((field) => field !== undefined)));

  if (definition.sealed) {
    builder.new("(*args, **kwargs)", arg.vector, () => {
      throw typeError(`cannot create '${name}' instances`);
    });
  } else {
    builder.new("(sequence, dict=?)", [arg.any, arg.maybe], (_, sequence, extras) =>
      create(collectFields(definition, length, sequence, extras)),
    );
  }
  builder.method("__reduce__()", [], (self) => {
    const extras = new PyDict();
    for (let index = length; index < fields.length; index++) extras.setName(fields[index]!, self.fields[index]);
    return new PyTuple([self.type, new PyTuple([new PyTuple(self.items), extras])]);
  });
  builder.method("__replace__(**changes) -- Copy, with some fields changed.", [arg.restKeywords], (self, changes) => {
    if (unnamed > 0) throw typeError(`__replace__() is not supported for ${name} because it has unnamed field(s)`);
    const replaced = self.fields.map((value, index) => changes.deleteName(fields[index]!) ?? value);
    if (changes.size === 0) return create(replaced);
    throw typeError(`got unexpected field name(s): [${toArray(changes).map(reprText).join(", ")}]`);
  });
}

function collectFields(
  { name, fields, complete }: StructSequenceDefinition,
  length: number,
  sequence: Value,
  extras: Value | undefined,
): Value[] {
  if (!isIterable(sequence)) throw typeError("constructor requires a sequence");
  const values = toArray(sequence);
  if (extras !== undefined && !(extras instanceof PyDict)) {
    throw typeError(`${name}() takes a dict as second arg, if any`);
  }
  if (values.length < length || values.length > fields.length) {
    const bound = values.length < length ? `an at least ${length}` : `an at most ${fields.length}`;
    const wanted = length === fields.length ? `a ${length}` : bound;
    throw typeError(`${name}() takes ${wanted}-sequence (${values.length}-sequence given)`);
  }
  const given = fields.slice(values.length).map((field) => extras?.getName(field!));
  if (extras !== undefined && extras.size > given.filter((value) => value !== undefined).length) {
    throw typeError(`${name}() got duplicate or unexpected field name(s)`);
  }
  values.push(...given.map((value) => value ?? None));
  complete?.(values);
  return values;
}
