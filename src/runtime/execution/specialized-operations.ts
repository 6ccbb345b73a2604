/** What only the specialised form uses. */
import { getDictItem } from "../containers/dict.ts";
import { getListItem, setListItem } from "../containers/list.ts";
import * as core from "../core/index.ts";
import { newResumable } from "../functions/awaiting.ts";
import { realPower } from "../numbers/exponential.ts";
import { floatFloorDiv, floatMod } from "../numbers/float-arithmetic.ts";
import * as ints from "../numbers/int-arithmetic.ts";
import { inheritedMethod } from "../objects/super.ts";
import { defaultArgument, refuseCount } from "./binding.ts";
import { type Link, newFrame } from "./link.ts";

function receiverAt(link: Link, site: number): core.PyObject | undefined {
  return link.program.profile?.receivers.get(site);
}

/** Returns the position of the entry. */
function storeGlobal(globals: core.PyDict, name: string, value: core.Value): number {
  const key = core.strFromText(name);
  globals.set(key, value);
  return globals.indexOf(key);
}

export function specializedHelpers(): object {
  const { thread, activations, sites, PyFloat, PyFrame, recursionError, asCallee, checkInitResult } = core;
  const { dictType, floatType, listType, moduleType, rangeType, tupleType } = core;
  const { binaryOperation, inplaceOperation, compare, getAttribute, setAttribute, setItem } = core;
  const { intAnd, intFloorDiv, intMod, intOr, intPow, intShiftLeft, intShiftRight, intXor } = ints;
  return {
    ...{ thread, activations, sites, PyFloat, PyFrame, recursionError, asCallee, checkInitResult },
    ...{ dictType, floatType, listType, moduleType, rangeType, tupleType },
    ...{ binaryOperation, inplaceOperation, compare, getAttribute, setAttribute, setItem },
    ...{ intAnd, intFloorDiv, intMod, intOr, intPow, intShiftLeft, intShiftRight, intXor },
    ...{ floatFloorDiv, floatMod, realPower, getDictItem, getListItem, setListItem },
    ...{
      defaultArgument,
      refuseCount,
      newFrame,
      newResumable,
      inheritedMethod,
      receiverAt,
      storeGlobal,
      poll: core.poll,
    },
  };
}
