import {
  defineModule,
  defineType,
  isStr,
  None,
  PyIterator,
  PyTuple,
  parseFieldName,
  parseTemplate,
  type Str,
  typeError,
  typeName,
  unlessFlawed,
  type Value,
} from "../runtime/index.ts";

/** Describes each parsed item only when it is reached, so that a flaw is raised no earlier. */
abstract class ParsedIterator extends PyIterator {
  private index = 0;

  constructor(private readonly items: readonly (() => Value[])[]) {
    super();
  }

  override next(): Value | undefined {
    return this.index < this.items.length ? new PyTuple(this.items[this.index++]()) : undefined;
  }
}

class SegmentIterator extends ParsedIterator {}
class AccessorIterator extends ParsedIterator {}

defineType({ name: "formatteriterator", layout: SegmentIterator });
defineType({ name: "fieldnameiterator", layout: AccessorIterator });

function text(value: Value): Str {
  if (!isStr(value)) throw typeError(`expected str, got ${typeName(value)}`);
  return value;
}

function iterateSegments(template: Str): Value {
  return new SegmentIterator(
    parseTemplate(template).map((segment) => () => {
      const { literal, field } = unlessFlawed(segment);
      return [literal, field?.name ?? None, field?.spec ?? None, field?.conversion ?? None];
    }),
  );
}

function splitFieldName(name: Str): Value {
  const { root, accessors } = parseFieldName(name);
  const rest = new AccessorIterator(
    accessors.map((accessor) => () => {
      const { isAttribute, key } = unlessFlawed(accessor);
      return [isAttribute, key];
    }),
  );
  return new PyTuple([unlessFlawed(root), rest]);
}

export default defineModule("_string", "The parser of str.format, for the string module.", (module) => {
  module.function(
    "formatter_parser(string, /) -- Iterate over (literal, name, spec, conversion).",
    [text],
    iterateSegments,
  );
  module.function(
    "formatter_field_name_split(string, /) -- Split a field name into its parts.",
    [text],
    splitFieldName,
  );
});
