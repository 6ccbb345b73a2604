import { NewlineFilter } from "../../io/index.ts";
import {
  arg,
  callMethod,
  defineType,
  instantiate,
  isStr,
  None,
  normalizeInt,
  PyBytes,
  PyObject,
  PyTuple,
  type Str,
  strFromText,
  textOf,
  toIndex,
  typeError,
  typeName,
  type Value,
  valueError,
} from "../../runtime/index.ts";

/** The value of a `newlines` attribute. */
export function describeEndings(endings: string[]): Value {
  return endings.length > 1 ? new PyTuple(endings) : (endings[0] ?? None);
}

export function checkDecoded(result: Value): Str {
  if (isStr(result)) return result;
  throw typeError(`decoder should return a string result, not '${typeName(result)}'`);
}

export function splitDecoderState(state: Value, complaint: string): readonly Value[] {
  if (state instanceof PyTuple && state.items.length === 2) return state.items;
  throw typeError(complaint);
}

class PyNewlineDecoder extends PyObject {
  decoder: Value = None;
  ownFilter: NewlineFilter | undefined = undefined;

  get filter(): NewlineFilter {
    if (this.ownFilter === undefined) throw valueError("IncrementalNewlineDecoder.__init__() not called");
    return this.ownFilter;
  }
}

function getState({ filter, decoder }: PyNewlineDecoder): Value {
  const [pending, flags] =
    decoder === None
      ? [new PyBytes(new Uint8Array(0)), 0]
      : splitDecoderState(callMethod(decoder, "getstate"), "illegal decoder state");
  return new PyTuple([pending, normalizeInt(BigInt(toIndex(flags)) * 2n + BigInt(filter.holdsCarriageReturn))]);
}

function setState({ filter, decoder }: PyNewlineDecoder, state: Value): void {
  if (!(state instanceof PyTuple)) throw typeError("state argument must be a tuple");
  const [pending, packed] = splitDecoderState(state, "setstate(): illegal state argument");
  const flags = BigInt(toIndex(packed));
  filter.holdsCarriageReturn = (flags & 1n) === 1n;
  if (decoder !== None) callMethod(decoder, "setstate", new PyTuple([pending, normalizeInt(flags >> 1n)]));
}

export const newlineDecoderType = defineType<PyNewlineDecoder>({
  name: "_io.IncrementalNewlineDecoder",
  doc: "Wraps an incremental decoder, or None, to note line endings and perhaps turn them all into '\\n'.",
  layout: PyNewlineDecoder,
  subclassable: true,
  members(type) {
    type.new("(*args, **kwargs)", arg.vector, (subtype) => instantiate(subtype, PyNewlineDecoder));
    type.init("(decoder, translate, errors='strict')", [arg.any, arg.bool, arg.any], (self, decoder, translates) => {
      self.decoder = decoder;
      self.ownFilter = new NewlineFilter(translates);
    });
    type.property("newlines", ({ filter }) => describeEndings(filter.endings));
    type.method("decode(input, final=False)", [arg.any, arg.bool], ({ filter, decoder }, input, final) => {
      const text = checkDecoded(decoder === None ? input : callMethod(decoder, "decode", input, final));
      return strFromText(filter.filter(textOf(text), final));
    });
    type.method("getstate()", [], getState);
    type.method("setstate(state, /)", [arg.any], setState);
    type.method("reset()", [], ({ filter, decoder }) => {
      filter.reset();
      if (decoder !== None) callMethod(decoder, "reset");
    });
  },
});
