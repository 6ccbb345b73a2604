import {
  arg,
  closestName,
  defineModule,
  isStr,
  None,
  PyList,
  strFromText,
  textOf,
  typeError,
} from "../runtime/index.ts";

export default defineModule("_suggestions", "Finds the name that a misspelt one most resembles.", (module) => {
  module.function(
    "_generate_suggestions(candidates, item, /) -- The candidate closest to item, or None.",
    [arg.any, arg.text],
    (candidates, item) => {
      if (!(candidates instanceof PyList)) throw typeError("candidates must be a list");
      const names = candidates.items.map((candidate) => {
        if (!isStr(candidate)) throw typeError("all elements in 'candidates' must be strings");
        return textOf(candidate);
      });
      const closest = closestName(item, names);
      return closest === undefined ? None : strFromText(closest);
    },
  );
});
