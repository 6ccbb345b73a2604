/**
 * V8 optimises code for the kinds of value that each field has held so far, and for its never having changed. The first
 * surprise throws away all the code that reads the field, and remaking the interpreter's loop takes a tenth of a
 * second. So the surprises are had at the start, while there is no such code.
 */

/**
 * Changes each field of a sample, and changes it back. Those that are `undefined`, and those that are named, come to
 * take any value. The rest keep their kind.
 */
export function settleFields<T extends object>(sample: T, ...general: (keyof T & string)[]): void {
  const fields = sample as Record<string, unknown>;
  for (const name of Object.keys(fields)) {
    const value = fields[name];
    if (value === undefined || general.includes(name as keyof T & string)) {
      fields[name] = 0;
      fields[name] = sample;
    } else if (typeof value === "number" || typeof value === "boolean") {
      fields[name] = typeof value === "number" ? value + 1 : !value;
    } else {
      continue;
    }
    fields[name] = value;
  }
}
