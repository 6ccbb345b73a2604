// Writes the time zone files (TZif, RFC 8536) of confined interpreters, as one table.
//
// No package has all that they need. moment-timezone has every change of offset up to 2499, but does not say which
// periods are daylight saving time. tzdata has each zone's standard offsets, but not the exact dates of their changes.
import { createRequire } from "node:module";

const require = createRequire(import.meta.url);
const moment = require("moment-timezone");
const { zones: ZONE_LINES } = require("tzdata");

const HOUR = 3600;
const DAY = 24 * HOUR;
const YEAR = 366 * DAY;
/** A zone that still changes then does so by a yearly rule. */
const RULE_YEARS = { first: 2400, last: 2490 };
const LAST_WEEK = 5;

function yearOf(seconds) {
  return new Date(seconds * 1000).getUTCFullYear();
}

/** tzdata gives a change that is dated only by its year as the last day of that year, where the first is meant. */
function endOfLine([, , , until]) {
  if (until === null) return Infinity;
  const date = new Date(Number(until));
  const isYearOnly = date.toISOString().endsWith("12-31T00:00:00.000Z");
  return (isYearOnly ? Date.UTC(date.getUTCFullYear(), 0, 1) : date.getTime()) / 1000;
}

/** Each has the `end` of its time, a standard `offset`, and whether it `hasRules` for daylight saving time. */
function erasOf(name) {
  const lines = ZONE_LINES[name] ?? [];
  if (typeof lines === "string") return erasOf(lines);
  return lines.map((line) => ({ end: endOfLine(line), offset: Math.round(-line[0] * 60), hasRules: line[1] !== "-" }));
}

function isDaylight(eras, start, end, offset) {
  const era = start === -Infinity || end === Infinity ? undefined : eras.find((one) => one.end > (start + end) / 2);
  return era?.hasRules === true && era.offset !== offset;
}

/** Each has its `start` in seconds, `offset`, `abbreviation` and `isDaylight`. */
function periodsOf(name) {
  const { untils, offsets, abbrs } = moment.tz.zone(name);
  const eras = erasOf(name);
  const periods = untils.map((until, index) => {
    const start = index === 0 ? -Infinity : Math.round(untils[index - 1] / 1000);
    const offset = Math.round(-offsets[index] * 60) || 0;
    return { start, offset, abbreviation: abbrs[index], isDaylight: isDaylight(eras, start, until / 1000, offset) };
  });
  return periods.filter(({ start }) => start < Date.UTC(RULE_YEARS.last + 1, 0) / 1000);
}

/** Midnight on the day that a rule names, as if the zone were UTC. */
function dayOfRule(year, { month, week, weekday }) {
  const start = week === LAST_WEEK ? Date.UTC(year, month, -6) : Date.UTC(year, month - 1, 7 * week - 6);
  return start / 1000 + ((weekday - new Date(start).getUTCDay() + 7) % 7) * DAY;
}

/** The rule that gives all of these local times, one for each year. */
function findRule(times) {
  const month = new Date(times[0] * 1000).getUTCMonth() + 1;
  const candidates = [];
  for (const near of [month, month - 1, month + 1]) {
    for (let day = 0; day < 7 * LAST_WEEK; day++) {
      const rule = { month: near, week: Math.floor(day / 7) + 1, weekday: day % 7 };
      const time = times[0] - dayOfRule(yearOf(times[0]), rule);
      if (times.every((local) => local - dayOfRule(yearOf(local), rule) === time)) candidates.push({ ...rule, time });
    }
  }
  return candidates.sort((a, b) => Math.abs(a.time) - Math.abs(b.time))[0];
}

function clockText(seconds) {
  const size = Math.abs(seconds);
  return `${seconds < 0 ? "-" : ""}${Math.floor(size / HOUR)}:${String((size / 60) % 60).padStart(2, "0")}`;
}

function periodText({ abbreviation, offset }) {
  return `<${abbreviation}>${clockText(-offset)}`;
}

/** Gives the zone's `TZ` string, and takes the periods that follow from it off the list. */
function takeRule(name, periods) {
  if (yearOf(periods.at(-1).start) < RULE_YEARS.first || periods.length === 1) return periodText(periods.at(-1));
  const [standard, daylight] = periods.slice(-2).sort((a, b) => a.isDaylight - b.isDaylight);
  const late = periods.filter(({ start }) => yearOf(start) >= RULE_YEARS.first);
  const localStart = (period) => period.start + (period.isDaylight ? standard : daylight).offset;
  const rules = [false, true].map((flag) => findRule(late.filter((one) => one.isDaylight === flag).map(localStart)));
  if (rules.includes(undefined)) throw new Error(`the changes of ${name} follow no yearly rule`);
  const followsRule = (period, next) => {
    const [rule, model] = period.isDaylight ? [rules[1], daylight] : [rules[0], standard];
    const isOnTime = localStart(period) === dayOfRule(yearOf(period.start), rule) + rule.time;
    return (
      isOnTime &&
      periodText(period) === periodText(model) &&
      next.isDaylight !== period.isDaylight &&
      next.start - period.start < YEAR
    );
  };
  while (followsRule(periods.at(-2), periods.at(-1))) periods.pop();
  const ruleText = ({ month, week, weekday, time }) => `M${month}.${week}.${weekday}/${clockText(time)}`;
  return `${periodText(standard)}${periodText(daylight)},${ruleText(rules[1])},${ruleText(rules[0])}`;
}

function header(changeCount, typeCount, nameBytes) {
  const bytes = Buffer.alloc(44);
  bytes.write("TZif3");
  for (const [index, count] of [changeCount, typeCount, nameBytes].entries())
    bytes.writeUInt32BE(count, 32 + 4 * index);
  return bytes;
}

function zoneFile(name) {
  const periods = periodsOf(name);
  const footer = takeRule(name, periods);
  const keyOf = (period) => `${period.offset} ${period.isDaylight} ${period.abbreviation}`;
  const types = [...new Map(periods.map((period) => [keyOf(period), period])).values()];
  const names = [...new Set(types.map(({ abbreviation }) => `${abbreviation}\0`))].join("");
  const changes = periods.slice(1);
  const times = Buffer.alloc(8 * changes.length);
  for (const [index, { start }] of changes.entries()) times.writeBigInt64BE(BigInt(start), 8 * index);
  const indices = Buffer.from(changes.map((period) => types.findIndex((type) => keyOf(type) === keyOf(period))));
  const records = types.map(({ offset, isDaylight, abbreviation }) => {
    const record = Buffer.from([0, 0, 0, 0, Number(isDaylight), names.indexOf(`${abbreviation}\0`)]);
    record.writeInt32BE(offset);
    return record;
  });
  // Readers skip the block of version 1, which must have one type and one byte of names.
  const oldBlock = [header(0, 1, 1), Buffer.alloc(7)];
  const block = [header(changes.length, types.length, names.length), times, indices, ...records, Buffer.from(names)];
  return Buffer.concat([...oldBlock, ...block, Buffer.from(`\n${footer}\n`)]);
}

export default async function generate() {
  const index = {};
  const starts = new Map();
  let size = 0;
  for (const name of moment.tz.names()) {
    const content = zoneFile(name).toString("latin1");
    if (!starts.has(content)) {
      starts.set(content, size);
      size += content.length;
    }
    index[name] = [starts.get(content), content.length];
  }
  return { "time-zones": Buffer.from(`${JSON.stringify(index)}\n${[...starts.keys()].join("")}`, "latin1") };
}
