/** `strftime` in the C locale, with the GNU flags and widths. */
import { type CivilTime, isLeapYear, modulo } from "./calendar.ts";

export interface FormattedTime extends CivilTime {
  /** Seconds east of UTC; `undefined` when it is not known whether daylight saving applies. */
  readonly offset: number | undefined;
  zoneName(): string;
  epochSeconds(): number;
}

const WEEKDAYS = "Monday Tuesday Wednesday Thursday Friday Saturday Sunday".split(" ");
const MONTHS = "January February March April May June July August September October November December".split(" ");

const COMPOSITES: Readonly<Record<string, string>> = {
  c: "%a %b %e %H:%M:%S %Y",
  D: "%m/%d/%y",
  F: "%Y-%m-%d",
  r: "%I:%M:%S %p",
  R: "%H:%M",
  T: "%H:%M:%S",
  x: "%m/%d/%y",
  X: "%H:%M:%S",
};

const TEXTS: Readonly<Record<string, (time: FormattedTime) => string>> = {
  a: (time) => WEEKDAYS[time.weekday].slice(0, 3),
  A: (time) => WEEKDAYS[time.weekday],
  b: (time) => MONTHS[time.month - 1].slice(0, 3),
  h: (time) => MONTHS[time.month - 1].slice(0, 3),
  B: (time) => MONTHS[time.month - 1],
  p: (time) => (time.hour < 12 ? "AM" : "PM"),
  P: (time) => (time.hour < 12 ? "am" : "pm"),
  z: (time) => (time.offset === undefined ? "" : offsetText(time.offset)),
  Z: (time) => time.zoneName(),
  n: () => "\n",
  t: () => "\t",
  "%": () => "%",
};

type NumberField = [read: (time: FormattedTime) => number, width: number, fill?: string];

const NUMBERS: Readonly<Record<string, NumberField>> = {
  C: [(time) => Math.floor(time.year / 100), 1],
  d: [(time) => time.day, 2],
  e: [(time) => time.day, 2, " "],
  g: [(time) => modulo(isoWeek(time).year, 100), 2],
  G: [(time) => isoWeek(time).year, 1],
  H: [(time) => time.hour, 2],
  I: [(time) => time.hour % 12 || 12, 2],
  j: [(time) => time.yearDay, 3],
  k: [(time) => time.hour, 2, " "],
  l: [(time) => time.hour % 12 || 12, 2, " "],
  m: [(time) => time.month, 2],
  M: [(time) => time.minute, 2],
  s: [(time) => time.epochSeconds(), 1, " "],
  S: [(time) => time.second, 2],
  u: [(time) => time.weekday + 1, 1],
  U: [(time) => Math.floor((time.yearDay + 6 - ((time.weekday + 1) % 7)) / 7), 2],
  V: [(time) => isoWeek(time).week, 2],
  w: [(time) => (time.weekday + 1) % 7, 1],
  W: [(time) => Math.floor((time.yearDay + 6 - time.weekday) / 7), 2],
  y: [(time) => modulo(time.year, 100), 2],
  Y: [(time) => time.year, 1],
};

function offsetText(offset: number): string {
  const minutes = Math.floor(Math.abs(offset) / 60);
  return (offset < 0 ? "-" : "+") + String(Math.floor(minutes / 60) * 100 + (minutes % 60)).padStart(4, "0");
}

/** A week belongs to the year that holds its Thursday. */
function isoWeek({ year, yearDay, weekday }: CivilTime): { year: number; week: number } {
  const lengthOf = (which: number): number => (isLeapYear(which) ? 366 : 365);
  const thursday = yearDay - weekday + 3;
  if (thursday < 1) return { year: year - 1, week: Math.ceil((thursday + lengthOf(year - 1)) / 7) };
  return thursday > lengthOf(year) ? { year: year + 1, week: 1 } : { year, week: Math.ceil(thursday / 7) };
}

const DIRECTIVE = /%([-_0^#]*)(\d{0,4})[EO]?([A-Za-z%])/g;

type Piece = string | ((time: FormattedTime) => string);

const MAX_PARSED_FORMATS = 100;
const parsedFormats = new Map<string, readonly Piece[]>();

/** An unknown directive is left as it is. */
export function formatTime(format: string, time: FormattedTime): string {
  let text = "";
  for (const piece of parsedFormats.get(format) ?? parseFormat(format))
    text += typeof piece === "string" ? piece : piece(time);
  return text;
}

function parseFormat(format: string): readonly Piece[] {
  const pieces: Piece[] = [];
  let end = 0;
  for (const { 0: directive, 1: flags, 2: width, 3: code, index } of format.matchAll(DIRECTIVE)) {
    pieces.push(format.slice(end, index), directivePiece(directive, flags, Number(width), code));
    end = index + directive.length;
  }
  pieces.push(format.slice(end));
  if (parsedFormats.size >= MAX_PARSED_FORMATS) parsedFormats.clear();
  parsedFormats.set(format, pieces);
  return pieces;
}

function directivePiece(directive: string, flags: string, width: number, code: string): Piece {
  const padding = flags.replace(/[#^]/g, "").at(-1);
  const field = NUMBERS[code];
  if (field !== undefined) return (time) => formatNumber(field, time, padding, width);
  const composite = COMPOSITES[code];
  const spell = composite ? (time: FormattedTime) => formatTime(composite, time) : (TEXTS[code] ?? (() => directive));
  return (time) => changeCase(spell(time), code, flags).padStart(width, padding === "0" ? "0" : " ");
}

function formatNumber(
  [read, usualWidth, usualFill = "0"]: NumberField,
  time: FormattedTime,
  padding: string | undefined,
  width: number,
): string {
  const text = String(read(time));
  if (text.length >= width && text.length >= usualWidth) return text;
  if (padding === "-") return text.padStart(width);
  const fill = padding === "_" ? " " : (padding ?? usualFill);
  const size = Math.max(width, usualWidth);
  return fill === "0" && text.startsWith("-")
    ? `-${text.slice(1).padStart(size - 1, fill)}`
    : text.padStart(size, fill);
}

function changeCase(text: string, code: string, flags: string): string {
  const isSwapped = flags.includes("#");
  if (code === "P" || (isSwapped && "pZ".includes(code))) return text.toLowerCase();
  return flags.includes("^") || (isSwapped && "aAbBh".includes(code)) ? text.toUpperCase() : text;
}
