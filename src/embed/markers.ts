/** Ways to say what a JavaScript value alone cannot. */

export class Float {
  constructor(readonly value: number) {}
}

export class Keywords {
  constructor(readonly values: Readonly<Record<string, unknown>>) {}
}

/** A number that enters Python as a `float` even when it is whole. */
export function float(value: number): Float {
  return new Float(value);
}

/** Keyword arguments, as the last argument of a call: `dumps(data, kwargs({ indent: 2 }))`. */
export function kwargs(values: Readonly<Record<string, unknown>>): Keywords {
  return new Keywords(values);
}
