/** The base classes of the CJK codecs' incremental and stream converters. A subclass names its codec in `codec`. */
import type { Scheme } from "../../codecs/index.ts";
import {
  arg,
  callMethod,
  defineModule,
  defineType,
  forEach,
  getAttribute,
  instantiate,
  intValue,
  isSequence,
  isStr,
  None,
  PyBytes,
  PyTuple,
  type PyType,
  type Str,
  strFromText,
  type TypeBuilder,
  textOf,
  typeError,
  typeName,
  type Value,
} from "../../runtime/index.ts";
import { MultibyteCodec } from "./codec.ts";
import { type Converter, DecodingConverter, EncodingConverter } from "./converters.ts";

export { defineCodecFamily } from "./codec.ts";

class IncrementalEncoder extends EncodingConverter {}
class IncrementalDecoder extends DecodingConverter {}
class StreamWriter extends EncodingConverter {}
class StreamReader extends DecodingConverter {}

type ConverterClass = new (scheme: Scheme, errors: string, stream?: Value) => Converter;

function schemeOf(type: PyType): Scheme {
  const codec = getAttribute(type, "codec");
  if (!(codec instanceof MultibyteCodec)) throw typeError("codec is unexpected type");
  return codec.scheme;
}

function declareErrors<Self extends Converter>(type: TypeBuilder<Self>): void {
  type.init("(*args, **kwargs)", arg.vector, () => {});
  type.property("errors", {
    get: (self) => strFromText(self.errors),
    set(self, name) {
      if (!isStr(name)) throw typeError("errors must be a string");
      self.errors = textOf(name);
    },
  });
}

function declareIncremental<Self extends Converter>(type: TypeBuilder<Self>, layout: ConverterClass): void {
  type.new("(errors='strict')", [arg.name], (subtype, errors) =>
    instantiate(subtype, layout, schemeOf(subtype), errors),
  );
  declareErrors(type);
}

function declareStream<Self extends Converter>(type: TypeBuilder<Self>, layout: ConverterClass): void {
  type.new("(stream, errors='strict')", [arg.any, arg.name], (subtype, stream, errors) =>
    instantiate(subtype, layout, schemeOf(subtype), errors, stream),
  );
  type.member("stream", (self) => self.stream);
  declareErrors(type);
}

const incrementalEncoderType = defineType({
  name: "_multibytecodec.MultibyteIncrementalEncoder",
  layout: IncrementalEncoder,
  subclassable: true,
  members(type) {
    declareIncremental(type, IncrementalEncoder);
    type.method("encode(input, final=False)", [arg.any, arg.bool], (self, input, final) => self.encode(input, final));
    type.method("getstate()", [], (self) => self.getState());
    type.method("setstate(state, /)", [arg.int], (self, state) => self.setState(state));
    type.method("reset()", [], (self) => self.encoder.reset());
  },
});

const incrementalDecoderType = defineType({
  name: "_multibytecodec.MultibyteIncrementalDecoder",
  layout: IncrementalDecoder,
  subclassable: true,
  members(type) {
    declareIncremental(type, IncrementalDecoder);
    type.method("decode(input, final=False)", [arg.bytes, arg.bool], (self, bytes, final) => self.decode(bytes, final));
    type.method("getstate()", [], (self) => new PyTuple([new PyBytes(self.pending), self.shift.state]));
    type.method("setstate(state, /)", [arg.any], (self, state) => {
      const [pending, flags] = state instanceof PyTuple && state.items.length === 2 ? state.items : [];
      const shiftState = intValue(flags);
      if (!(pending instanceof PyBytes) || shiftState === undefined)
        throw typeError("setstate(): illegal state argument");
      self.setState(pending.bytes, shiftState);
    });
    type.method("reset()", [], (self) => self.reset());
  },
});

function write(writer: StreamWriter, text: Value): void {
  callMethod(writer.stream, "write", writer.encode(text, false));
}

const streamWriterType = defineType({
  name: "_multibytecodec.MultibyteStreamWriter",
  layout: StreamWriter,
  subclassable: true,
  members(type) {
    declareStream(type, StreamWriter);
    type.method("write(strobj, /)", [arg.any], write);
    type.method("writelines(lines, /)", [arg.any], (self, lines) => {
      if (!isSequence(lines)) throw typeError("arg must be a sequence object");
      forEach(lines, (line) => write(self, line));
    });
    type.method("reset()", [], (self) => {
      if (self.encoder.pending.length > 0) callMethod(self.stream, "write", self.encode("", true));
    });
  },
});

/** A number of bytes, or -1 for all. */
function sizeHint(value: Value): number {
  const size = value === None ? -1 : intValue(value);
  if (size === undefined) throw typeError("arg 1 must be an integer");
  return arg.size(size);
}

/** Reads `size` bytes, and then one at a time until they make a character. */
function read(reader: StreamReader, method: string, size: number): Str {
  if (size === 0) return "";
  for (let wanted = size; ; wanted = 1) {
    const chunk = size < 0 ? callMethod(reader.stream, method) : callMethod(reader.stream, method, wanted);
    if (!(chunk instanceof PyBytes))
      throw typeError(`stream function returned a non-bytes object (${typeName(chunk)})`);
    const isLast = size < 0 || chunk.bytes.length === 0;
    const text = reader.decode(chunk.bytes, isLast);
    if (isLast || text !== "") return text;
  }
}

const streamReaderType = defineType({
  name: "_multibytecodec.MultibyteStreamReader",
  layout: StreamReader,
  subclassable: true,
  members(type) {
    declareStream(type, StreamReader);
    type.method("read(sizeobj=None, /)", [sizeHint], (self, size) => read(self, "read", size));
    type.method("readline(sizeobj=None, /)", [sizeHint], (self, size) => read(self, "readline", size));
    type.method("readlines(sizehintobj=None, /)", [sizeHint], (self, size) =>
      callMethod(read(self, "read", size), "splitlines", true),
    );
    type.method("reset()", [], (self) => self.reset());
  },
});

export default defineModule("_multibytecodec", "The machinery of the CJK codecs.", (module) => {
  for (const type of [incrementalEncoderType, incrementalDecoderType, streamWriterType, streamReaderType])
    module.type(type);
});
