/** What `math` and `cmath` share. */
import { overflowError, type PyException, valueError } from "../../runtime/index.ts";

export function domainError(): PyException {
  return valueError("math domain error");
}

export function rangeError(): PyException {
  return overflowError("math range error");
}

export function checkTolerances(relative: number, absolute: number): void {
  if (relative < 0 || absolute < 0) throw valueError("tolerances must be non-negative");
}

export function isClose(distance: number, largerSize: number, relative: number, absolute: number): boolean {
  return distance <= relative * largerSize || distance <= absolute;
}
