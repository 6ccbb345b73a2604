/** The `r` of generated code: everything that it may use. The compiler refers to these by name. */
import * as borrowed from "./borrowed-operations.ts";
import * as collections from "./collection-operations.ts";
import * as definitions from "./definition-operations.ts";
import * as exceptions from "./exception-operations.ts";
import * as names from "./name-operations.ts";
import * as observed from "./observed-operations.ts";
import * as patterns from "./pattern-operations.ts";
import * as specialized from "./specialized-operations.ts";
import * as tracing from "./tracing.ts";

let table: object | undefined;

/** Built on first use, when every file of the runtime has loaded. */
export function helpers(): object {
  table ??= {
    ...observed,
    ...names,
    ...collections,
    ...definitions,
    ...exceptions,
    ...patterns,
    ...tracing,
    ...specialized,
    ...borrowed,
  };
  return table;
}
