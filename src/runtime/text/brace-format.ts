/** `str.format` and `str.format_map`. */
import {
  formatValue,
  getAttribute,
  getItem,
  type Int,
  indexError,
  isStr,
  type KeywordNames,
  keyError,
  NO_KEYWORDS,
  repr,
  type Str,
  strOf,
  textOf,
  type Value,
  valueError,
} from "../core/index.ts";
import { type Field, type FieldPath, Flaw, parseFieldName, parseTemplate } from "./brace-syntax.ts";
import { codePointAt, concatStrs } from "./indexing.ts";
import { asciiOf } from "./quoting.ts";
import { cachingParser } from "./template-cache.ts";

/** A field may stand in another's spec, but no deeper. */
const MAX_NESTING = 2;

type Step = Str | Flaw | PreparedField;

class PreparedField {
  readonly path: FieldPath;

  constructor(readonly field: Field) {
    this.path = parseFieldName(field.name);
  }
}

const stepsOf = cachingParser((template) => {
  const steps: Step[] = [];
  for (const segment of parseTemplate(template)) {
    if (segment instanceof Flaw) return [...steps, segment];
    if (segment.literal !== "") steps.push(segment.literal);
    if (segment.field !== undefined) steps.push(new PreparedField(segment.field));
  }
  return steps;
});

export function unlessFlawed<Item>(item: Item | Flaw): Item {
  if (item instanceof Flaw) throw valueError(item.message);
  return item;
}

function convert(value: Value, conversion: Str): Str {
  if (conversion === "r") return repr(value);
  if (conversion === "s") return strOf(value);
  if (conversion === "a") return asciiOf(value);
  const code = codePointAt(conversion, 0);
  throw valueError(`Unknown conversion specifier ${code > 32 && code < 127 ? conversion : `\\x${code.toString(16)}`}`);
}

class Rendering {
  private nextPosition = 0;
  private isNumberedByHand = false;

  constructor(
    private readonly args: readonly Value[],
    private readonly names: KeywordNames,
    private readonly mapping: Value | undefined,
  ) {}

  render(template: Str, nesting: number): Str {
    if (nesting > MAX_NESTING) throw valueError("Max string recursion exceeded");
    let result: Str = "";
    for (const step of stepsOf(template)) {
      const piece = step instanceof PreparedField ? this.renderField(step, nesting) : unlessFlawed(step);
      result = concatStrs(result, piece);
    }
    return result;
  }

  private renderField({ field, path }: PreparedField, nesting: number): Str {
    let value = this.argument(unlessFlawed(path.root));
    for (const accessor of path.accessors) {
      const { isAttribute, key } = unlessFlawed(accessor);
      value = isAttribute ? getAttribute(value, textOf(key as Str)) : getItem(value, key);
    }
    if (field.conversion !== undefined) value = convert(value, field.conversion);
    return formatValue(value, field.specHasFields ? this.render(field.spec, nesting + 1) : field.spec);
  }

  private argument(root: Str | Int): Value {
    if (root === "") {
      if (this.isNumberedByHand) {
        throw valueError("cannot switch from manual field specification to automatic field numbering");
      }
      return this.positional(this.nextPosition++);
    }
    if (isStr(root)) return this.keyword(root);
    if (this.nextPosition > 0)
      throw valueError("cannot switch from automatic field numbering to manual field specification");
    this.isNumberedByHand = true;
    return this.positional(root);
  }

  private positional(position: Int): Value {
    if (this.mapping !== undefined) throw valueError("Format string contains positional fields");
    if (position < this.args.length - this.names.length) return this.args[position as number];
    throw indexError(`Replacement index ${position} out of range for positional args tuple`);
  }

  private keyword(name: Str): Value {
    if (this.mapping !== undefined) return getItem(this.mapping, name);
    const index = this.names.indexOf(textOf(name));
    if (index < 0) throw keyError(name);
    return this.args[this.args.length - this.names.length + index];
  }
}

export function formatWithArguments(template: Str, args: readonly Value[], names: KeywordNames): Str {
  return new Rendering(args, names, undefined).render(template, 1);
}

export function formatWithMapping(template: Str, mapping: Value): Str {
  return new Rendering([], NO_KEYWORDS, mapping).render(template, 1);
}
