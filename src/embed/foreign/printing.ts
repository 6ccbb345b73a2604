/** The text of a JavaScript object: its `toString`, or where that says nothing, much as the console shows it. */

function printShallowly(value: unknown): string {
  // The text of a function is its source, which the guest was not granted.
  if (typeof value === "function") return value.name ? `[Function: ${value.name}]` : "[Function (anonymous)]";
  if (typeof value === "string") return `'${JSON.stringify(value).slice(1, -1)}'`;
  if (typeof value === "bigint") return `${value}n`;
  return typeof value === "object" && value !== null ? `[${classNameOf(value)}]` : String(value);
}

function classNameOf(object: object): string {
  return String(Reflect.get(object, Symbol.toStringTag) ?? object.constructor?.name ?? "Object");
}

export function printForeign(target: object): string {
  if (typeof target === "function") return printShallowly(target);
  const text = typeof target.toString === "function" ? String(target) : "[object Object]";
  if (!/^\[object [\w ]+\]$/.test(text)) return text;
  const fields = Object.entries(target).map(([name, value]) => `${name}: ${printShallowly(value)}`);
  return `${classNameOf(target)} ${fields.length === 0 ? "{}" : `{ ${fields.join(", ")} }`}`;
}
