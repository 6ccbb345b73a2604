/** The format of compiled code, which is CPython 3.14's. The compiler that writes it loads apart, from `compiler/`. */
export { decodeHandlers, encodeHandlers, type HandlerRange, handlerAt } from "./exception-table.ts";
export {
  branchDestinations,
  branchesOf,
  FLOWS,
  InstructionReader,
  inputCount,
  outputCount,
  PADDING,
  stackEffect,
} from "./instructions.ts";
export { LineTableReader, LineTableWriter, linesByOffset, type SourceRange } from "./line-table.ts";
export { type BlockFacts, MalformedCode, type VerifiedCode, variableBit, verify } from "./verifier.ts";
