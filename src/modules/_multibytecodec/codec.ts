import { ByteWriter, lookupMultibyteScheme, type Scheme } from "../../codecs/index.ts";
import {
  arg,
  codePointsOf,
  defineModule,
  defineType,
  errorHandlerFor,
  isStr,
  lookupError,
  type NativeModule,
  PyBytes,
  PyObject,
  PyTuple,
  strFromDecoded,
  strOf,
  textOf,
  typeError,
  type Value,
} from "../../runtime/index.ts";

export class MultibyteCodec extends PyObject {
  constructor(readonly scheme: Scheme) {
    super();
  }
}

/** These codecs take any object, and encode its `str()`. */
export function codePointsToEncode(input: Value): Uint32Array {
  return codePointsOf(isStr(input) ? input : strOf(input));
}

defineType({
  name: "_multibytecodec.MultibyteCodec",
  layout: MultibyteCodec,
  members(type) {
    const errorsName = arg.orNone(arg.name);
    type.method(
      "encode(input, errors=None) -- Return the encoded bytes and the length consumed.",
      [codePointsToEncode, errorsName],
      ({ scheme }, codePoints, errors) => {
        const output = new ByteWriter(2 * codePoints.length);
        const shift = { state: scheme.initialEncoderState };
        scheme.encode(codePoints, errorHandlerFor(errors), true, output, shift);
        scheme.endShift(output, shift);
        return new PyTuple([new PyBytes(output.finish()), codePoints.length]);
      },
    );
    type.method(
      "decode(input, errors=None) -- Return the decoded text and the length consumed.",
      [arg.bytes, errorsName],
      ({ scheme }, bytes, errors) => {
        const decoded = scheme.decode(bytes, errorHandlerFor(errors), true, { state: scheme.initialDecoderState });
        return new PyTuple([strFromDecoded(decoded.text, decoded), bytes.length]);
      },
    );
  },
});

/** One of the `_codecs_*` modules, from which `encodings` takes its CJK codecs. */
export function defineCodecFamily(moduleName: string, encodings: readonly string[]): NativeModule {
  return defineModule(moduleName, `The codecs ${encodings.join(", ")}.`, (module) => {
    module.function("getcodec(encoding, /) -- Return the codec of this name.", [arg.any], (name) => {
      if (!isStr(name)) throw typeError("encoding name must be a string.");
      const scheme = encodings.includes(textOf(name)) ? lookupMultibyteScheme(textOf(name)) : undefined;
      if (scheme === undefined) throw lookupError("no such codec is supported.");
      return new MultibyteCodec(scheme);
    });
  });
}
