import {
  arg,
  defineFunction,
  defineModule,
  defineType,
  isStr,
  type KeywordNames,
  NativeFunction,
  None,
  PyDict,
  PyTuple,
  type Str,
  stopIterationWith,
  strLength,
  typeError,
  typeName,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import { Encoder, Writing } from "./encoder.ts";
import { quote, quoteAsAscii } from "./output.ts";
import { Scan, Scanner } from "./scanner.ts";
import { Cursor } from "./strings.ts";

function text(value: Value): Str {
  if (!isStr(value)) throw typeError(`first argument must be a string, not ${typeName(value)}`);
  return value;
}

/** Both objects are nearly always called with two positional arguments, which need no binding. */
function callOn(body: NativeFunction, self: Value, args: Value[], names: KeywordNames): Value {
  if (args.length === 2 && names.length === 0) return body.call(self, args[0], args[1]);
  return body.callVector([self, ...args], names);
}

const scanOnce = defineFunction(
  "scan_once(scanner, /, string, idx)",
  [arg.any, text, arg.size],
  (scanner, document, start) => {
    if (start < 0) throw valueError("idx cannot be negative");
    if (start >= strLength(document)) throw stopIterationWith(start);
    const scan = new Scan(scanner as Scanner, document, start | 0);
    try {
      return new PyTuple([scan.readValue(), scan.position]);
    } finally {
      scan.close();
    }
  },
);

const scannerType = defineType({
  name: "_json.Scanner",
  layout: Scanner,
  doc: "Called with a document and an index, returns the value there and the index after it.",
  slots: { call: (self, args, names) => callOn(scanOnce, self, args, names) },
  members(type) {
    type.new("(context)", [arg.any], (_, context) => new Scanner(context));
    type.member("strict", (self) => self.strict);
    type.member("object_hook", (self) => self.objectHook);
    type.member("object_pairs_hook", (self) => self.objectPairsHook);
    type.member("parse_float", (self) => self.parseFloat);
    type.member("parse_int", (self) => self.parseInt);
    type.member("parse_constant", (self) => self.parseConstant);
  },
});

const encodeOnce = defineFunction(
  "_iterencode(encoder, /, obj, _current_indent_level)",
  [arg.any, arg.any, arg.size],
  (encoder, value, level) => {
    const writing = new Writing((encoder as Encoder).settings, Math.max(level, 0));
    writing.writeValue(value);
    return new PyTuple([writing.output.finish()]);
  },
);

function quotesAsAscii(encoder: Value): boolean | undefined {
  const body: unknown = encoder instanceof NativeFunction ? encoder.declaration.body : undefined;
  if (body === quoteAsAscii) return true;
  return body === quote ? false : undefined;
}

function markersDict(value: Value): Value {
  if (value === None || value instanceof PyDict) return value;
  throw typeError(`make_encoder() argument 1 must be dict or None, not ${typeName(value)}`);
}

const encoderType = defineType({
  name: "_json.Encoder",
  layout: Encoder,
  doc: "Called with a value and an indentation level, returns the pieces of its JSON text.",
  slots: { call: (self, args, names) => callOn(encodeOnce, self, args, names) },
  members(type) {
    type.new(
      "(markers, default, encoder, indent, key_separator, item_separator, sort_keys, skipkeys, allow_nan)",
      [markersDict, arg.any, arg.any, arg.any, arg.str, arg.str, arg.bool, arg.bool, arg.bool],
      (_, markers, fallback, stringEncoder, indent, keySeparator, itemSeparator, sortKeys, skipKeys, allowNan) =>
        new Encoder({
          markers,
          fallback,
          stringEncoder,
          quotesAsAscii: quotesAsAscii(stringEncoder),
          indent,
          keySeparator,
          itemSeparator,
          sortKeys,
          skipKeys,
          allowNan,
        }),
    );
    type.member("markers", (self) => self.settings.markers);
    type.member("default", (self) => self.settings.fallback);
    type.member("encoder", (self) => self.settings.stringEncoder);
    type.member("indent", (self) => self.settings.indent);
    type.member("key_separator", (self) => self.settings.keySeparator);
    type.member("item_separator", (self) => self.settings.itemSeparator);
    type.member("sort_keys", (self) => self.settings.sortKeys);
    type.member("skipkeys", (self) => self.settings.skipKeys);
  },
});

export default defineModule("_json", "The scanner and the encoder of the json package.", (module) => {
  module.values({ make_scanner: scannerType, make_encoder: encoderType });
  module.function("encode_basestring(string, /) -- Return the JSON literal of a string.", [text], quote);
  module.function(
    "encode_basestring_ascii(string, /) -- Return the JSON literal of a string, in ASCII.",
    [text],
    quoteAsAscii,
  );
  module.function(
    "scanstring(string, end, strict=True, /) -- Read the JSON string that opens before end; return it and the next index.",
    [text, arg.size, arg.bool],
    (document, start, strict) => {
      if (start < 0 || start > strLength(document)) throw valueError("end is out of bounds");
      const cursor = new Cursor(document, start, strict);
      return new PyTuple([cursor.readString(), cursor.position]);
    },
  );
});
