import "./base.ts";
import "./docs.ts";
import "./os-error.ts";
import "./simple.ts";
import "./syntax-error.ts";
import "./unicode-errors.ts";

export { addNote } from "./base.ts";
export { combineExceptStar, matchExceptStar } from "./except-star.ts";
export { exceptionGroupType } from "./groups.ts";
export { windowsErrorFrom } from "./windows-errors.ts";
