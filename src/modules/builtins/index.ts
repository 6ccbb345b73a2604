import {
  builtinImport,
  bytearrayType,
  bytesType,
  classMethodType,
  defineModule,
  Ellipsis,
  interpreter,
  memoryviewType,
  None,
  NotImplemented,
  objectType,
  propertyType,
  staticMethodType,
  strType,
  superType,
  typeType,
} from "../../runtime/index.ts";
import { addConsoleBuiltins } from "./console.ts";
import { addEvaluationBuiltins } from "./evaluation.ts";
import { addExceptionBuiltins } from "./exceptions.ts";
import { addIterationBuiltins } from "./iteration.ts";
import { addNumberBuiltins } from "./numbers.ts";
import { addObjectBuiltins } from "./objects.ts";
import { addTextBuiltins } from "./text.ts";

const TYPES = [
  objectType,
  typeType,
  superType,
  propertyType,
  classMethodType,
  staticMethodType,
  strType,
  bytesType,
  bytearrayType,
  memoryviewType,
];

export default defineModule("builtins", "The functions, types and exceptions that need no import.", (module) => {
  module.values({ None, Ellipsis, NotImplemented, False: false, True: true });
  module.values({ __debug__: interpreter().optimize === 0, __import__: builtinImport });
  for (const type of TYPES) module.type(type);
  addObjectBuiltins(module);
  addEvaluationBuiltins(module);
  addTextBuiltins(module);
  addConsoleBuiltins(module);
  addNumberBuiltins(module);
  addIterationBuiltins(module);
  addExceptionBuiltins(module);
});
