export type { CodeObject } from "./code-object.ts";
export type { ResumableSource } from "./forms/resumable.ts";
export type { SpecializeOptions } from "./forms/specialized.ts";
export type * from "./observations.ts";
export type * from "./template.ts";
export { Unit } from "./unit.ts";
