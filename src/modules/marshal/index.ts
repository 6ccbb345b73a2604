import {
  arg,
  audit,
  callMethod,
  defineModule,
  EOFError,
  makeError,
  PyBytes,
  typeError,
  typeName,
  Unmarshaller,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import { VERSION } from "../../runtime/system/marshal-format.ts";
import { Writer } from "./writer.ts";

/** Reads no further than the object's end, so that another can follow it in the file. */
function readFrom(file: Value, allowsCode: boolean): Value {
  let buffer = new Uint8Array(256);
  let filled = 0;
  const fetch = (length: number, isTag: boolean): Uint8Array => {
    const count = length - filled;
    const data = callMethod(file, "read", count);
    if (!(data instanceof PyBytes)) throw typeError(`file.read() returned not bytes but ${typeName(data)}`);
    const given = data.bytes.length;
    if (given > count) throw valueError(`read() returned too much data: ${count} bytes requested, ${given} returned`);
    if (given < count) throw makeError(EOFError, `EOF read where ${isTag ? "object" : "not"} expected`);
    if (length > buffer.length) {
      const larger = new Uint8Array(2 * length);
      larger.set(buffer);
      buffer = larger;
    }
    buffer.set(data.bytes, filled);
    filled = length;
    return buffer.subarray(0, filled);
  };
  return new Unmarshaller(buffer.subarray(0, 0), allowsCode, fetch).read();
}

/** For the runtime's caches. */
export function dump(value: Value): Uint8Array {
  return new Writer(VERSION, true).dump(value);
}

function dumps(value: Value, version: number, allowsCode: boolean): PyBytes {
  audit("marshal.dumps", value, version);
  return new PyBytes(new Writer(version, allowsCode).dump(value));
}

export default defineModule("marshal", "The binary format of .pyc files, for simple values and code.", (module) => {
  module.value("version", VERSION);
  module.function(
    `dumps(value, version=${VERSION}, /, *, allow_code=True) -- Return a value as bytes.`,
    [arg.any, arg.int32, arg.bool],
    dumps,
  );
  module.function(
    `dump(value, file, version=${VERSION}, /, *, allow_code=True) -- Write a value to a binary file.`,
    [arg.any, arg.any, arg.int32, arg.bool],
    (value, file, version, allowsCode) => callMethod(file, "write", dumps(value, version, allowsCode)),
  );
  module.function(
    "loads(bytes, /, *, allow_code=True) -- Read a value from the start of some bytes.",
    [arg.bytes, arg.bool],
    (bytes, allowsCode) => new Unmarshaller(new Uint8Array(bytes), allowsCode).read(),
  );
  module.function(
    "load(file, /, *, allow_code=True) -- Read a value from a binary file.",
    [arg.any, arg.bool],
    (file, allowsCode) => {
      audit("marshal.load");
      return readFrom(file, allowsCode);
    },
  );
});
