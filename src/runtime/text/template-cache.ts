import type { Str } from "../core/index.ts";

const MAX_ENTRIES = 500;
const MAX_TEMPLATE_LENGTH = 2000;

/** Remembers what `parse` made of short plain templates. Interpreters share the results, so they must not change. */
export function cachingParser<Parsed>(parse: (template: Str) => Parsed): (template: Str) => Parsed {
  const cache = new Map<string, Parsed>();
  return (template) => {
    if (typeof template !== "string" || template.length > MAX_TEMPLATE_LENGTH) return parse(template);
    let parsed = cache.get(template);
    if (parsed === undefined) {
      if (cache.size >= MAX_ENTRIES) cache.clear();
      parsed = parse(template);
      cache.set(template, parsed);
    }
    return parsed;
  };
}
