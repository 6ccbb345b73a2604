/** Timeouts, as milliseconds that are negative for no limit. */
import {
  hasIndex,
  None,
  overflowError,
  PyFloat,
  toFloat,
  typeError,
  type Value,
  valueError,
} from "../../runtime/index.ts";

function readTimeout(value: Value, complaint: string): number {
  if (!(value instanceof PyFloat) && !hasIndex(value)) throw typeError(complaint);
  const timeout = toFloat(value);
  if (Number.isNaN(timeout)) throw valueError("Invalid value NaN (not a number)");
  return timeout;
}

export function selectTimeout(value: Value): number {
  if (value === None) return -1;
  const seconds = readTimeout(value, "timeout must be a float or None");
  if (seconds < 0) throw valueError("timeout must be non-negative");
  if (seconds * 1e9 >= 2 ** 63) throw overflowError("timestamp out of range for platform time_t");
  return seconds * 1000;
}

/** Reads a timeout that counts units of so many milliseconds, and must fit a C `int` of them. */
export function pollTimeout(unitMs: number): (value: Value) => number {
  return (value) => {
    const milliseconds = value === None ? -1 : readTimeout(value, "timeout must be an integer or None") * unitMs;
    if (milliseconds > 0x7fffffff || milliseconds < -0x80000000) throw overflowError("timeout is too large");
    return milliseconds;
  };
}
