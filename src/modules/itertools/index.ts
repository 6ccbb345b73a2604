import { arg, defineModule } from "../../runtime/index.ts";
import { combinationsType, multisetsType, permutationsType, productType } from "./combinatorics.ts";
import { accumulateType, chainType, starMapType, zipLongestType } from "./combining.ts";
import { batchedType, groupByType, groupType, pairwiseType } from "./grouping.ts";
import { countType, cycleType, repeatType } from "./infinite.ts";
import { compressType, dropWhileType, filterFalseType, isliceType, takeWhileType } from "./selecting.ts";
import { tee, teeType } from "./tee.ts";

const TYPES = [
  accumulateType,
  batchedType,
  chainType,
  combinationsType,
  compressType,
  countType,
  cycleType,
  dropWhileType,
  filterFalseType,
  groupByType,
  groupType,
  isliceType,
  multisetsType,
  pairwiseType,
  permutationsType,
  productType,
  repeatType,
  starMapType,
  takeWhileType,
  teeType,
  zipLongestType,
];

export default defineModule("itertools", "Building blocks for iterators.", (module) => {
  for (const type of TYPES) module.type(type);
  module.function(
    "tee(iterable, n=2, /) -- Return n independent iterators over one iterable.",
    [arg.any, arg.size],
    tee,
  );
});
