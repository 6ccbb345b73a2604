/** There is no bytecode here. This describes CPython's instruction set, which `opcode` and `dis` read on import. */
import {
  arg,
  defineModule,
  importAttribute,
  None,
  notImplementedError,
  type PyDict,
  PyList,
  PyTuple,
  runtimeError,
  type Value,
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
  module.function("stack_effect(opcode, oparg=None, /, *, jump=None)", [arg.any, arg.any, arg.any], () => {
    throw notImplementedError("stack_effect() is not available: Taipan compiles to JavaScript, not to bytecode");
  });
});
