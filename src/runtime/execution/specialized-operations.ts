/** What only the specialised form uses. */
import { getDictItem } from "../containers/dict.ts";
import * as core from "../core/index.ts";
import { newResumable } from "../functions/awaiting.ts";
import { realPower } from "../numbers/exponential.ts";
import { floatFloorDiv, floatMod } from "../numbers/float-arithmetic.ts";
import * as ints from "../numbers/int-arithmetic.ts";
import { inheritedMethod } from "../objects/super.ts";
import { declaredDefault, defaultArgument, refuseCount, restTuple } from "./binding.ts";
import { type Link, newFrame, runCompact } from "./link.ts";

function receiverAt(link: Link, site: number): object | undefined {
  return link.program.profile?.receivers.get(site);
}

/** Returns the position of the entry. */
function storeGlobal(globals: core.PyDict, name: string, value: core.Value): number {
  const key = core.strFromText(name);
  globals.set(key, value);
  return globals.indexOf(key);
}

/** Where a name is in a dict, or else just past its end. */
function positionOfName(dict: core.PyDict, name: string): number {
  const index = dict.indexOf(core.strFromText(name));
  return index < 0 ? dict.keys.length : index;
}

/** For a call that finds the gate shut: it is too deep, which this reports, or it is being traced. */
function enterSlowly(callee: core.PyFunction, parameters: core.Value[]): core.Value {
  return runCompact(callee, parameters, undefined);
}

export function specializedHelpers(): object {
  const { thread, activations, sites, PyFloat, PyFrame, asCallee, checkInitResult } = core;
  const { dictType, floatType, listType, moduleType, rangeType, tupleType, NotImplemented, strFromText } = core;
  const { binaryOperation, inplaceOperation, compare, setAttribute, afterLeftDeclined, compareMirrored } = core;
  const { intAnd, intFloorDiv, intMod, intOr, intPow, intShiftLeft, intShiftRight, intXor } = ints;
  return {
    ...{ thread, activations, sites, PyFloat, PyFrame, enterSlowly, asCallee, checkInitResult },
    ...{ dictType, floatType, listType, moduleType, rangeType, tupleType, NotImplemented, strFromText },
    ...{ binaryOperation, inplaceOperation, compare, setAttribute, afterLeftDeclined, compareMirrored },
    ...{ intAnd, intFloorDiv, intMod, intOr, intPow, intShiftLeft, intShiftRight, intXor },
    ...{ floatFloorDiv, floatMod, realPower, getDictItem, positionOfName, declaredDefault, restTuple },
    ...{
      defaultArgument,
      refuseCount,
      newFrame,
      newResumable,
      inheritedMethod,
      receiverAt,
      storeGlobal,
      poll: core.poll, keyError: core.keyError,
    },
  };
}
