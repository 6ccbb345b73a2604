/** `xmlparser`, the Python face of a `Reader`. */
import {
  arg,
  call,
  defineType,
  encodeText,
  errorWithMessage,
  findAttribute,
  interpreterState,
  intValue,
  isStr,
  isTrue,
  None,
  newExceptionClass,
  PyByteArray,
  PyBytes,
  type PyException,
  PyObject,
  type PyType,
  readableBytes,
  runtimeError,
  setAttribute,
  type TypeBuilder,
  toSize,
  typeError,
  typeName,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import { ERROR_MESSAGES, type ErrorName, errorCode } from "./errors.ts";
import { EVENTS, textOrNone, type XmlEvent } from "./handlers.ts";
import type { Location, Reader } from "./reader.ts";

const READ_SIZE = 2048;
const MAX_BUFFER_SIZE = 2 ** 31 - 1;

export const expatError: () => PyType = interpreterState(() => newExceptionClass("xml.parsers.expat.ExpatError"));

export class XmlParser extends PyObject {
  isParsing = false;

  constructor(readonly reader: Reader) {
    super();
  }
}

function errorAt(reader: Reader, name: ErrorName, message?: string): PyException {
  const { line, column } = reader.locate();
  const error = errorWithMessage(expatError(), message ?? `${ERROR_MESSAGES[name]}: line ${line}, column ${column}`);
  setAttribute(error, "code", errorCode(name));
  setAttribute(error, "offset", column);
  setAttribute(error, "lineno", line);
  return error;
}

function feed(self: XmlParser, bytes: Uint8Array, isFinal: boolean): void {
  const { reader } = self;
  if (self.isParsing) throw runtimeError("cannot parse from within one of the parser's own handlers");
  self.isParsing = true;
  try {
    reader.feed(bytes, isFinal);
  } finally {
    self.isParsing = false;
  }
  if (reader.failure !== null) throw errorAt(reader, reader.failure);
}

function parse(self: XmlParser, data: Value, isFinal: boolean): Value {
  const { reader } = self;
  if (isStr(data) && !reader.hasStarted) reader.decoder.imposed = "utf-8";
  feed(self, isStr(data) ? encodeText(data) : readableBytes(data), isFinal);
  reader.handlers.flush();
  return 1;
}

function parseFile(self: XmlParser, file: Value): Value {
  const read = findAttribute(file, "read");
  if (read === undefined) throw typeError("argument must have 'read' attribute");
  for (let isFinal = false; !isFinal; ) {
    const chunk = call(read, READ_SIZE);
    if (!(chunk instanceof PyBytes || chunk instanceof PyByteArray)) {
      throw typeError(`read() did not return a bytes object (type=${typeName(chunk)})`);
    }
    const bytes = readableBytes(chunk);
    isFinal = bytes.length === 0;
    feed(self, bytes, isFinal);
  }
  self.reader.handlers.flush();
  return 1;
}

function addMethods(type: TypeBuilder<XmlParser>): void {
  type.method("Parse(data, isfinal=False, /) -- Parse the next part of the document.", [arg.any, arg.bool], parse);
  type.method("ParseFile(file, /) -- Parse a whole document from a binary file.", [arg.any], parseFile);
  type.method("SetBase(base, /) -- Set the base for relative system identifiers.", [arg.name], ({ reader }, base) => {
    reader.base = base;
  });
  type.method("GetBase() -- The base for relative system identifiers.", [], ({ reader }) => textOrNone(reader.base));
  type.method("GetInputContext() -- The input from the current event onwards.", [], ({ reader, isParsing }) =>
    isParsing ? new PyBytes(new TextEncoder().encode(reader.input.text.slice(reader.eventIndex))) : None,
  );
  type.method(
    "ExternalEntityParserCreate(context, encoding=?, /) -- Make a parser for an external entity.",
    [arg.orNone(arg.name), arg.optional(arg.name)],
    ({ reader }, context, encoding) =>
      new XmlParser(reader.forExternalEntity(context === undefined ? "subset" : "entity", encoding)),
  );
  type.method(
    "SetParamEntityParsing(flag, /) -- Choose when parameter entities are read.",
    [arg.int32],
    ({ reader }, flag) => {
      if (!reader.hasStarted) reader.parameterEntityParsing = flag;
      return Number(!reader.hasStarted);
    },
  );
  type.method(
    "UseForeignDTD(flag=True, /) -- Ask for an external subset even if the document names none.",
    [arg.bool],
    ({ reader }, flag) => {
      if (reader.hasStarted) throw errorAt(reader, "CANT_CHANGE_FEATURE_ONCE_PARSING");
      reader.usesForeignDtd = flag;
    },
  );
  type.method(
    "SetReparseDeferralEnabled(flag, /) -- Choose whether a cut-off token waits for much more input.",
    [arg.bool],
    ({ reader }, flag) => {
      reader.defersReparsing = flag;
    },
  );
  type.method("GetReparseDeferralEnabled()", [], ({ reader }) => reader.defersReparsing);
}

function addLimits(type: TypeBuilder<XmlParser>): void {
  const checkRoot = (reader: Reader): void => {
    if (reader.role !== "document") throw errorAt(reader, "INVALID_ARGUMENT", "parser must be a root parser");
  };
  type.method(
    "SetBillionLaughsAttackProtectionActivationThreshold(threshold, /) -- Set the output size at which entity expansion is limited.",
    [arg.int],
    ({ reader }, threshold) => {
      if (threshold < 0) throw valueError("value must be positive");
      checkRoot(reader);
      reader.doctype.activationThreshold = Number(threshold);
    },
  );
  type.method(
    "SetBillionLaughsAttackProtectionMaximumAmplification(max_factor, /) -- Set how many times the output may exceed the input.",
    [arg.float],
    ({ reader }, factor) => {
      if (!(factor >= 1)) throw errorAt(reader, "INVALID_ARGUMENT", "'max_factor' must be at least 1.0");
      checkRoot(reader);
      reader.doctype.maximumAmplification = factor;
    },
  );
}

function addHandler(type: TypeBuilder<XmlParser>, attribute: string, event: XmlEvent, expandsEntities = true): void {
  type.property(attribute, {
    get: ({ reader: { handlers } }) =>
      event === "Default" && handlers.expandsEntities !== expandsEntities
        ? None
        : (handlers.callbacks.get(event) ?? None),
    set({ reader: { handlers } }, callback) {
      if (event === "CharacterData") handlers.flush();
      if (event === "Default") handlers.expandsEntities = expandsEntities;
      if (callback === None) handlers.callbacks.delete(event);
      else handlers.callbacks.set(event, callback);
    },
  });
}

function addSettings(type: TypeBuilder<XmlParser>): void {
  const flags = {
    buffer_text: "buffersText",
    ordered_attributes: "orderedAttributes",
    specified_attributes: "specifiedAttributes",
    namespace_prefixes: "namespacePrefixes",
  } as const;
  for (const [attribute, flag] of Object.entries(flags)) {
    type.property(attribute, {
      get: ({ reader }) => reader.handlers[flag],
      set({ reader: { handlers } }, value) {
        const isOn = isTrue(value);
        if (flag === "buffersText" && !isOn) handlers.flush();
        handlers[flag] = isOn;
      },
    });
  }
  type.property("buffer_size", { get: ({ reader }) => reader.handlers.bufferSize, set: setBufferSize });
  type.property("buffer_used", ({ reader }) => reader.handlers.buffered.length);
  type.member("intern", ({ reader }) => reader.handlers.interned ?? None);
}

function setBufferSize({ reader: { handlers } }: XmlParser, value: Value): void {
  if (intValue(value) === undefined) throw typeError("buffer_size must be an integer");
  const size = toSize(value, "Python int too large to convert to C long");
  if (size <= 0) throw valueError("buffer_size must be greater than zero");
  if (size > MAX_BUFFER_SIZE) throw valueError(`buffer_size must not be greater than ${MAX_BUFFER_SIZE}`);
  if (size !== handlers.bufferSize) handlers.flush();
  handlers.bufferSize = size;
}

function addPositions(type: TypeBuilder<XmlParser>): void {
  const parts: Record<string, keyof Location> = { LineNumber: "line", ColumnNumber: "column", ByteIndex: "byteIndex" };
  for (const [suffix, part] of Object.entries(parts)) {
    for (const prefix of ["Current", "Error"]) type.property(prefix + suffix, ({ reader }) => reader.locate()[part]);
  }
  type.property("ErrorCode", ({ reader }) => (reader.failure === null ? 0 : errorCode(reader.failure)));
}

export const xmlParserType: PyType = defineType<XmlParser>({
  name: "pyexpat.xmlparser",
  doc: "An event-driven XML parser.",
  layout: XmlParser,
  members(type) {
    addMethods(type);
    addLimits(type);
    addSettings(type);
    addPositions(type);
    for (const event of EVENTS) addHandler(type, `${event}Handler`, event, event !== "Default");
    addHandler(type, "DefaultHandlerExpand", "Default");
  },
});
