/** The local zone as the JavaScript engine knows it, for Windows, which has no zone files. */
import type { Zone } from "./zone-rule.ts";

/** The range of a `Date`, less a margin. */
const LATEST_SECONDS = 8e12;

function offsetAt(date: Date): number {
  return Math.round(-date.getTimezoneOffset() * 60) || 0;
}

/** Windows names a period in full, as in "Pacific Daylight Time", and so does a `Date`. */
export const engineZone: Zone = (seconds) => {
  const date = new Date(Math.max(-LATEST_SECONDS, Math.min(seconds, LATEST_SECONDS)) * 1000);
  const offset = offsetAt(date);
  const seasons = [0, 6].map((month) => offsetAt(new Date(new Date(date).setMonth(month, 1))));
  return { offset, isDaylight: offset > Math.min(...seasons), name: /\((.*)\)/.exec(date.toString())?.[1] ?? "UTC" };
};
