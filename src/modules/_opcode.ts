/** Facts about the instruction set, which `opcode` and `dis` read on import. */
import { stackEffect } from "../bytecode/index.ts";
import {
  arg,
  defineModule,
  importAttribute,
  None,
  type PyDict,
  PyList,
  PyTuple,
  runtimeError,
  type Value,
  valueError,
} from "../runtime/index.ts";

const WITHOUT_ARGUMENT =
  /^(WITH_EXCEPT_START|ANNOTATIONS_PLACEHOLDER|POP_BLOCK|INSTRUMENTED_(LINE|END_FOR|POP_ITER|END_SEND|INSTRUCTION|NOT_TAKEN|RETURN_VALUE|CALL_FUNCTION_EX))$/;

/** What an instruction's argument refers to, by the instruction's name. */
const ARGUMENT_KINDS: Record<string, RegExp> = {
  const: /^LOAD_CONST$/,
  name: /_(ATTR|GLOBALS?|NAME)$|^IMPORT_FROM$/,
  jump: /^(POP_)?JUMP|^SEND$|FOR_ITER$|END_ASYNC_FOR$/,
  free: /^(DELETE|LOAD_FROM_DICT_OR|STORE)_DEREF$|^MAKE_CELL$/,
  local: /_FAST|^LOAD_(DEREF|CLOSURE)$/,
  exc: /^SETUP_(CLEANUP|FINALLY|WITH)$/,
};

const OPERATORS =
  "ADD:+ AND:& FLOOR_DIVIDE:// LSHIFT:<< MATRIX_MULTIPLY:@ MULTIPLY:* REMAINDER:% OR:| POWER:** RSHIFT:>> SUBTRACT:- TRUE_DIVIDE:/ XOR:^";
const UNARY_INTRINSICS =
  "1_INVALID PRINT IMPORT_STAR STOPITERATION_ERROR ASYNC_GEN_WRAP UNARY_POSITIVE LIST_TO_TUPLE TYPEVAR PARAMSPEC TYPEVARTUPLE SUBSCRIPT_GENERIC TYPEALIAS";
const BINARY_INTRINSICS =
  "2_INVALID PREP_RERAISE_STAR TYPEVAR_WITH_BOUND TYPEVAR_WITH_CONSTRAINTS SET_FUNCTION_TYPE_PARAMS SET_TYPEPARAM_DEFAULT";

/** The effects of the instructions that CPython's compiler uses only on the way, when they do not jump and when they do. */
const PSEUDO_EFFECTS: Record<string, number[] | undefined> = {
  LOAD_CLOSURE: [1],
  STORE_FAST_MAYBE_NULL: [-1],
  SETUP_FINALLY: [0, 1],
  SETUP_CLEANUP: [0, 2],
  SETUP_WITH: [0, 1],
};

function intrinsics(names: string): PyList {
  return new PyList(names.split(" ").map((name) => `INTRINSIC_${name}`));
}

function binaryOperations(): PyList {
  const operators = OPERATORS.split(" ").map((entry) => entry.split(":"));
  const plain = operators.map(([name, symbol]) => new PyTuple([`NB_${name}`, symbol]));
  const inPlace = operators.map(([name, symbol]) => new PyTuple([`NB_INPLACE_${name}`, `${symbol}=`]));
  return new PyList([...plain, ...inPlace, new PyTuple(["NB_SUBSCR", "[]"])]);
}

export default defineModule("_opcode", "Facts about CPython's instruction set.", (module) => {
  const names = new Map<Value, string>();
  (importAttribute("_opcode_metadata", "opmap") as PyDict).forEach((name, opcode) => {
    names.set(opcode, name as string);
  });
  const firstWithArgument = importAttribute("_opcode_metadata", "HAVE_ARGUMENT") as number;

  module.values({ ENABLE_SPECIALIZATION: 0, ENABLE_SPECIALIZATION_FT: 0 });
  module.function("is_valid(opcode)", [arg.int32], (opcode) => names.has(opcode));
  module.function("has_arg(opcode)", [arg.int32], (opcode) => {
    const name = names.get(opcode);
    return name !== undefined && opcode >= firstWithArgument && !WITHOUT_ARGUMENT.test(name);
  });
  for (const [kind, pattern] of Object.entries(ARGUMENT_KINDS)) {
    module.function(`has_${kind}(opcode)`, [arg.int32], (opcode) => pattern.test(names.get(opcode) ?? ""));
  }
  module.function("get_nb_ops()", [], binaryOperations);
  module.function("get_intrinsic1_descs()", [], () => intrinsics(UNARY_INTRINSICS));
  module.function("get_intrinsic2_descs()", [], () => intrinsics(BINARY_INTRINSICS));
  module.function(
    "get_special_method_names()",
    [],
    () => new PyList(["__enter__", "__exit__", "__aenter__", "__aexit__"]),
  );
  module.function("get_specialization_stats()", [], () => None);
  module.function("get_executor(code, offset)", [arg.any, arg.int32], () => {
    throw runtimeError("Executors not available in this build");
  });
  module.function(
    "stack_effect(opcode, oparg=None, /, *, jump=None)",
    [arg.int32, arg.orNone(arg.int32), arg.any],
    (opcode, given, jump) => {
      if (jump !== None && typeof jump !== "boolean")
        throw valueError("stack_effect: jump must be False, True or None");
      const name = names.get(opcode);
      if (name === undefined) throw valueError("invalid opcode or oparg");
      const [ifNotTaken, ifTaken] = PSEUDO_EFFECTS[name] ?? [opcode < 256 ? stackEffect(opcode, given ?? 0) : 0];
      return jump === false ? ifNotTaken : (ifTaken ?? ifNotTaken);
    },
  );
});
