/**
 * The numbers of CPython 3.14's instruction set, which the manual of `dis` describes. An instruction is one *unit* of
 * two bytes, an opcode and an argument, and some are followed by units of padding that CPython uses as caches.
 *
 * Each chunk has its own copy of this file, so that the bundler can turn the names into numbers.
 */

// biome-ignore format: a table
export enum Op {
  CACHE = 0, BINARY_SLICE = 1, BUILD_TEMPLATE = 2, CALL_FUNCTION_EX = 4, CHECK_EG_MATCH = 5, CHECK_EXC_MATCH = 6,
  CLEANUP_THROW = 7, DELETE_SUBSCR = 8, END_FOR = 9, END_SEND = 10, EXIT_INIT_CHECK = 11, FORMAT_SIMPLE = 12,
  FORMAT_WITH_SPEC = 13, GET_AITER = 14, GET_ANEXT = 15, GET_ITER = 16, RESERVED = 17, GET_LEN = 18,
  GET_YIELD_FROM_ITER = 19, INTERPRETER_EXIT = 20, LOAD_BUILD_CLASS = 21, LOAD_LOCALS = 22, MAKE_FUNCTION = 23,
  MATCH_KEYS = 24, MATCH_MAPPING = 25, MATCH_SEQUENCE = 26, NOP = 27, NOT_TAKEN = 28, POP_EXCEPT = 29, POP_ITER = 30,
  POP_TOP = 31, PUSH_EXC_INFO = 32, PUSH_NULL = 33, RETURN_GENERATOR = 34, RETURN_VALUE = 35, SETUP_ANNOTATIONS = 36,
  STORE_SLICE = 37, STORE_SUBSCR = 38, TO_BOOL = 39, UNARY_INVERT = 40, UNARY_NEGATIVE = 41, UNARY_NOT = 42,
  WITH_EXCEPT_START = 43, BINARY_OP = 44, BUILD_INTERPOLATION = 45, BUILD_LIST = 46, BUILD_MAP = 47, BUILD_SET = 48,
  BUILD_SLICE = 49, BUILD_STRING = 50, BUILD_TUPLE = 51, CALL = 52, CALL_INTRINSIC_1 = 53, CALL_INTRINSIC_2 = 54,
  CALL_KW = 55, COMPARE_OP = 56, CONTAINS_OP = 57, CONVERT_VALUE = 58, COPY = 59, COPY_FREE_VARS = 60,
  DELETE_ATTR = 61, DELETE_DEREF = 62, DELETE_FAST = 63, DELETE_GLOBAL = 64, DELETE_NAME = 65, DICT_MERGE = 66,
  DICT_UPDATE = 67, END_ASYNC_FOR = 68, EXTENDED_ARG = 69, FOR_ITER = 70, GET_AWAITABLE = 71, IMPORT_FROM = 72,
  IMPORT_NAME = 73, IS_OP = 74, JUMP_BACKWARD = 75, JUMP_BACKWARD_NO_INTERRUPT = 76, JUMP_FORWARD = 77,
  LIST_APPEND = 78, LIST_EXTEND = 79, LOAD_ATTR = 80, LOAD_COMMON_CONSTANT = 81, LOAD_CONST = 82, LOAD_DEREF = 83,
  LOAD_FAST = 84, LOAD_FAST_AND_CLEAR = 85, LOAD_FAST_BORROW = 86, LOAD_FAST_BORROW_LOAD_FAST_BORROW = 87,
  LOAD_FAST_CHECK = 88, LOAD_FAST_LOAD_FAST = 89, LOAD_FROM_DICT_OR_DEREF = 90, LOAD_FROM_DICT_OR_GLOBALS = 91,
  LOAD_GLOBAL = 92, LOAD_NAME = 93, LOAD_SMALL_INT = 94, LOAD_SPECIAL = 95, LOAD_SUPER_ATTR = 96, MAKE_CELL = 97,
  MAP_ADD = 98, MATCH_CLASS = 99, POP_JUMP_IF_FALSE = 100, POP_JUMP_IF_NONE = 101, POP_JUMP_IF_NOT_NONE = 102,
  POP_JUMP_IF_TRUE = 103, RAISE_VARARGS = 104, RERAISE = 105, SEND = 106, SET_ADD = 107, SET_FUNCTION_ATTRIBUTE = 108,
  SET_UPDATE = 109, STORE_ATTR = 110, STORE_DEREF = 111, STORE_FAST = 112, STORE_FAST_LOAD_FAST = 113,
  STORE_FAST_STORE_FAST = 114, STORE_GLOBAL = 115, STORE_NAME = 116, SWAP = 117, UNPACK_EX = 118,
  UNPACK_SEQUENCE = 119, YIELD_VALUE = 120, RESUME = 128,
}

/** The argument of `BINARY_OP`. The in-place form of an operator is `INPLACE` higher. */
// biome-ignore format: a table
export enum Binary {
  ADD, AND, FLOOR_DIVIDE, LSHIFT, MATRIX_MULTIPLY, MULTIPLY, REMAINDER, OR, POWER, RSHIFT, SUBTRACT, TRUE_DIVIDE, XOR,
  INPLACE, SUBSCRIPT = 26,
}

/** The argument of `COMPARE_OP` holds one of these from bit `SHIFT` up, and `AS_BOOL` if only its truth is wanted. */
// biome-ignore format: a table
export enum Compare { LT, LE, EQ, NE, GT, GE }

// biome-ignore format: a table
export enum CompareBits { SHIFT = 5, AS_BOOL = 16 }

// biome-ignore format: a table
export enum Intrinsic1 {
  PRINT = 1, IMPORT_STAR, STOPITERATION_ERROR, ASYNC_GEN_WRAP, UNARY_POSITIVE, LIST_TO_TUPLE, TYPEVAR, PARAMSPEC,
  TYPEVARTUPLE, SUBSCRIPT_GENERIC, TYPEALIAS,
}

// biome-ignore format: a table
export enum Intrinsic2 {
  PREP_RERAISE_STAR = 1, TYPEVAR_WITH_BOUND, TYPEVAR_WITH_CONSTRAINTS, SET_FUNCTION_TYPE_PARAMS, SET_TYPEPARAM_DEFAULT,
}

// biome-ignore format: a table
export enum CommonConstant { ASSERTION_ERROR, NOT_IMPLEMENTED_ERROR, TUPLE, ALL, ANY }

// biome-ignore format: a table
export enum Special { ENTER, EXIT, AENTER, AEXIT }

// biome-ignore format: a table
export enum FunctionAttribute { DEFAULTS = 1, KEYWORD_DEFAULTS = 2, ANNOTATIONS = 4, CLOSURE = 8, ANNOTATE = 16 }

/** The low two bits of the argument of `RESUME`. */
// biome-ignore format: a table
export enum Resume { START, AFTER_YIELD, AFTER_YIELD_FROM, AFTER_AWAIT }

/** The bits that say what kind each of a frame's variables is. `HIDDEN` is for a comprehension in a module or class. */
// biome-ignore format: a table
export enum VariableKind { HIDDEN = 0x10, LOCAL = 0x20, CELL = 0x40, FREE = 0x80 }

/** The bits of `co_flags`. */
// biome-ignore format: a table
export enum CodeFlags {
  OPTIMIZED = 0x1, NEW_LOCALS = 0x2, REST = 0x4, REST_KEYWORDS = 0x8, NESTED = 0x10, GENERATOR = 0x20, COROUTINE = 0x80,
  ITERABLE_COROUTINE = 0x100, ASYNC_GENERATOR = 0x200, HAS_DOCSTRING = 0x4000000, METHOD = 0x8000000,
  RESUMABLE = GENERATOR | COROUTINE | ASYNC_GENERATOR,
}

/** Where an instruction can go next. */
export enum Flow {
  /** Not an instruction that code may hold. */
  INVALID,
  NEXT,
  /** To the next instruction or, by its argument, forwards. */
  BRANCH,
  JUMP,
  JUMP_BACK,
  /** Returns or raises. */
  EXIT,
}
