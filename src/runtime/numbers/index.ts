import "./bool.ts";

export * from "./complex.ts";
export * from "./complex-arithmetic.ts";
export * from "./elementary.ts";
export * from "./float.ts";
export * from "./float-arithmetic.ts";
export * from "./float-bits.ts";
export * from "./float-text.ts";
export * from "./format.ts";
export * from "./format-spec.ts";
export * from "./int.ts";
export * from "./int-arithmetic.ts";
export * from "./int-bytes.ts";
export * from "./int-text.ts";
export * from "./narrow-floats.ts";
export * from "./number-text.ts";
export * from "./rounding-errors.ts";
