/** The `r` of generated code: everything that it may use. The compiler refers to these by name. */
import { newSet, setFromConstants } from "../containers/set-algebra.ts";
import * as core from "../core/index.ts";
import { AsyncItem } from "../functions/async-generator.ts";
import { asyncIterator, asyncStep, awaitOn, delegateTo } from "../functions/awaiting.ts";
import { releaseGenerator } from "../functions/generator.ts";
import { callSuper } from "../objects/super.ts";
import { importFrom, importName, importStar } from "../system/imports.ts";
import * as typing from "../typing/index.ts";
import * as collections from "./collection-operations.ts";
import * as definitions from "./definition-operations.ts";
import * as exceptions from "./exception-operations.ts";
import { NO_CELLS } from "./link.ts";
import * as names from "./name-operations.ts";
import * as observed from "./observed-operations.ts";
import * as patterns from "./pattern-operations.ts";
import { specializedHelpers } from "./specialized-operations.ts";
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
    ...specializedHelpers(),
    ...fromCore(),
    ...{ AsyncItem, asyncIterator, asyncStep, awaitOn, delegateTo, releaseGenerator },
    ...{ callSuper, setFromConstants, newSet, importFrom, importName, importStar, NO_CELLS },
    ...fromTyping(),
  };
  return table;
}

function fromCore(): object {
  return {
    None: core.None,
    PyCell: core.PyCell,
    PyDict: core.PyDict,
    PyList: core.PyList,
    PySlice: core.PySlice,
    PyTuple: core.PyTuple,
    callVector: core.callVector,
    deleteAttribute: core.deleteAttribute,
    deleteItem: core.deleteItem,
    formatValue: core.formatValue,
    getAttribute: core.getAttribute,
    getItem: core.getItem,
    isSame: core.isSame,
    isTrue: core.isTrue,
    iterate: core.iterate,
    lengthOf: core.lengthOf,
  };
}

function fromTyping(): object {
  return {
    genericBaseFor: typing.genericBaseFor,
    makeInterpolation: typing.makeInterpolation,
    makeParamSpec: typing.makeParamSpec,
    makeTypeAlias: typing.makeTypeAlias,
    makeTypeVar: typing.makeTypeVar,
    makeTypeVarTuple: typing.makeTypeVarTuple,
    setTypeParameterDefault: typing.setTypeParameterDefault,
  };
}
