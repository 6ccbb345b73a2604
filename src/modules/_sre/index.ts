import {
  arg,
  defineModule,
  dictType,
  intValue,
  listType,
  None,
  overflowError,
  PyDict,
  PyList,
  PyTuple,
  runtimeError,
  tupleType,
  typeError,
  type Value,
} from "../../runtime/index.ts";
import { toLower, toUpper } from "../../unicode/index.ts";
import { PyPattern } from "./compiled.ts";
import { asciiLower, asciiUpper } from "./engine/characters.ts";
import { InvalidCode, MAGIC, MAX_REPEAT } from "./engine/opcodes.ts";
import "./pattern.ts";
import { Subject } from "./subject.ts";
import { templateFromItems } from "./template.ts";

function codeWord(item: Value): number {
  const word = intValue(item);
  if (word === undefined) throw typeError("an integer is required");
  if (word < 0 || word > MAX_REPEAT) throw overflowError("regular expression code size limit exceeded");
  return word as number;
}

function compile(
  source: Value,
  flags: number,
  code: PyList,
  groupCount: number,
  index: PyDict,
  names: PyTuple,
): PyPattern {
  const words = new Uint32Array(code.items.map(codeWord));
  // Refuses a source that is neither text nor bytes.
  if (source !== None) new Subject(source);
  try {
    return new PyPattern(source, flags, words, groupCount, index, names.items);
  } catch (thrown) {
    throw thrown instanceof InvalidCode ? runtimeError("invalid SRE code") : thrown;
  }
}

function isCharacter(code: number): boolean {
  return code >= 0 && code <= 0x10ffff;
}

export default defineModule("_sre", "The matcher behind the re module.", (module) => {
  module.values({ MAGIC, CODESIZE: 4, MAXREPEAT: MAX_REPEAT, MAXGROUPS: 2 ** 30 - 1 });
  const list = arg.instance(listType, PyList);
  const dict = arg.instance(dictType, PyDict);
  const tuple = arg.instance(tupleType, PyTuple);
  module.function(
    "compile(pattern, flags, code, groups, groupindex, indexgroup)",
    [arg.any, arg.int32, list, arg.size, dict, tuple],
    compile,
  );
  module.function("template(pattern, items, /) -- Compile a parsed replacement.", [arg.any, list], (_, items) =>
    templateFromItems(items),
  );
  module.function("getcodesize()", [], () => 4);
  module.function("ascii_iscased(character, /)", [arg.int32], (code) => asciiLower(code) !== asciiUpper(code));
  module.function("ascii_tolower(character, /)", [arg.int32], asciiLower);
  module.function("unicode_iscased(character, /)", [arg.int32], (code) => {
    return isCharacter(code) && (toLower(code) !== code || toUpper(code) !== code);
  });
  module.function("unicode_tolower(character, /)", [arg.int32], (code) => (isCharacter(code) ? toLower(code) : code));
});
