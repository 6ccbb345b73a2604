import {
  arg,
  defineModule,
  interpreter,
  isStr,
  type ModuleBuilder,
  None,
  newModule,
  PyDict,
  PyList,
  PyTuple,
  typeError,
  type Value,
  valueError,
  wrongArgument,
} from "../../runtime/index.ts";
import { CONTENT_TYPES, QUANTIFIERS } from "./declarations.ts";
import { ERROR_MESSAGES } from "./errors.ts";
import { Handlers } from "./handlers.ts";
import { Namespaces } from "./namespaces.ts";
import { expatError, XmlParser, xmlParserType } from "./parser-type.ts";
import { Reader } from "./reader.ts";

/** The release of Expat whose interface this module offers. */
const VERSION = [2, 7, 1];

function optionalText(value: Value, label: string): string | undefined {
  if (value !== None && !isStr(value)) throw wrongArgument(label, "str or None", value);
  return value === None ? undefined : arg.name(value, label);
}

function createParser(
  encoding: string | undefined,
  separator: string | undefined,
  intern: Value = new PyDict(),
): Value {
  if (separator !== undefined && (separator.length > 1 || separator > "\x7f")) {
    throw valueError("namespace_separator must be at most one character, omitted, or None");
  }
  if (intern !== None && !(intern instanceof PyDict)) throw typeError("intern must be a dictionary");
  const handlers = new Handlers(intern instanceof PyDict ? intern : undefined);
  return new XmlParser(new Reader(handlers, separator === undefined ? null : new Namespaces(separator), encoding));
}

function addSubmodule(module: ModuleBuilder, name: string, doc: string): PyDict {
  const submodule = newModule(`pyexpat.${name}`, doc);
  interpreter().modules.set(`pyexpat.${name}`, submodule);
  module.value(name, submodule);
  return submodule.instanceDict;
}

function addErrors(module: ModuleBuilder): void {
  const errors = addSubmodule(module, "errors", "The messages and codes of parse errors.");
  const codes = new PyDict();
  const messages = new PyDict();
  Object.entries(ERROR_MESSAGES).forEach(([name, message], index) => {
    errors.set(`XML_ERROR_${name}`, message);
    codes.set(message, index + 1);
    messages.set(index + 1, message);
  });
  errors.set("codes", codes);
  errors.set("messages", messages);
}

function addModel(module: ModuleBuilder): void {
  const model = addSubmodule(module, "model", "The constants of element content models.");
  for (const [name, value] of Object.entries(CONTENT_TYPES)) model.set(`XML_CTYPE_${name}`, value);
  for (const [name, value] of Object.entries(QUANTIFIERS)) model.set(`XML_CQUANT_${name}`, value);
}

export default defineModule("pyexpat", "A non-validating XML parser with Expat's interface.", (module) => {
  module.function(
    "ParserCreate(encoding=None, namespace_separator=None, intern=?) -- Make an XML parser.",
    [optionalText, optionalText, arg.maybe],
    createParser,
  );
  module.function(
    "ErrorString(code, /) -- The message for an error code.",
    [arg.size],
    (code) => Object.values(ERROR_MESSAGES)[code - 1] ?? None,
  );
  module.values({
    error: expatError(),
    ExpatError: expatError(),
    XMLParserType: xmlParserType,
    EXPAT_VERSION: `expat_${VERSION.join(".")}`,
    version_info: new PyTuple(VERSION),
    native_encoding: "UTF-8",
    features: new PyList(["XML_DTD", "XML_NS", "XML_GE"].map((feature) => new PyTuple([feature, 0]))),
    XML_PARAM_ENTITY_PARSING_NEVER: 0,
    XML_PARAM_ENTITY_PARSING_UNLESS_STANDALONE: 1,
    XML_PARAM_ENTITY_PARSING_ALWAYS: 2,
  });
  addErrors(module);
  addModel(module);
});
