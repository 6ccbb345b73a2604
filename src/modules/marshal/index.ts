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
  type Value,
  valueError,
} from "../../runtime/index.ts";
import { VERSION } from "./format.ts";
import { Reader, type Source } from "./reader.ts";
import { Writer } from "./writer.ts";

function endOfData(message: string, isTag: boolean | undefined): Value {
  return makeError(EOFError, isTag ? "EOF read where object expected" : message);
}

function bytesSource(bytes: Uint8Array): Source {
  let position = 0;
  return (count, isTag) => {
    if (position + count > bytes.length) throw endOfData("marshal data too short", isTag);
    position += count;
    return bytes.subarray(position - count, position);
  };
}

/** Reads no further than the object's end, so that another can follow it in the file. */
function fileSource(file: Value): Source {
  return (count, isTag) => {
    const data = callMethod(file, "read", count);
    if (!(data instanceof PyBytes)) throw typeError(`file.read() returned not bytes but ${typeName(data)}`);
    const { length } = data.bytes;
    if (length > count) throw valueError(`read() returned too much data: ${count} bytes requested, ${length} returned`);
    if (length < count) throw endOfData("EOF read where not expected", isTag);
    return data.bytes;
  };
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
    (bytes, allowsCode) => new Reader(bytesSource(bytes), allowsCode).read(),
  );
  module.function(
    "load(file, /, *, allow_code=True) -- Read a value from a binary file.",
    [arg.any, arg.bool],
    (file, allowsCode) => {
      audit("marshal.load");
      return new Reader(fileSource(file), allowsCode).read();
    },
  );
});
