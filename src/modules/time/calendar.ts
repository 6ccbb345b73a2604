/** The proleptic Gregorian calendar, for any year that fits a C int. */

export const SECONDS_PER_DAY = 86_400;

/** A moment as a wall clock shows it. Months and days count from 1; Monday is weekday 0. */
export interface CivilTime {
  year: number;
  month: number;
  day: number;
  hour: number;
  minute: number;
  second: number;
  weekday: number;
  yearDay: number;
}

const DAYS_BEFORE_MONTH = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334];
const DAYS_BEFORE_1970 = 719_162;
const EPOCH_WEEKDAY = 3;

export function modulo(value: number, divisor: number): number {
  return value - Math.floor(value / divisor) * divisor;
}

export function isLeapYear(year: number): boolean {
  return year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
}

/** Days since 1970. A month or a day that is out of range carries over. */
export function daysFromDate(year: number, month: number, day: number): number {
  const past = year - 1 + Math.floor((month - 1) / 12);
  const monthIndex = modulo(month - 1, 12);
  const leapDays = Math.floor(past / 4) - Math.floor(past / 100) + Math.floor(past / 400);
  const thisLeapDay = monthIndex >= 2 && isLeapYear(past + 1) ? 1 : 0;
  return past * 365 + leapDays + DAYS_BEFORE_MONTH[monthIndex] + thisLeapDay + day - 1 - DAYS_BEFORE_1970;
}

export function weekdayOf(days: number): number {
  return modulo(days + EPOCH_WEEKDAY, 7);
}

export function secondsFromCivil({ year, month, day, hour, minute, second }: CivilTime): number {
  return daysFromDate(year, month, day) * SECONDS_PER_DAY + hour * 3600 + minute * 60 + second;
}

export function civilFromSeconds(seconds: number): CivilTime {
  const days = Math.floor(seconds / SECONDS_PER_DAY);
  const inDay = modulo(seconds, SECONDS_PER_DAY);
  let year = 1971 + Math.floor(days / 365.2425);
  while (daysFromDate(year, 1, 1) > days) year--;
  const yearDay = days - daysFromDate(year, 1, 1) + 1;
  let month = Math.min(12, Math.floor(yearDay / 29) + 1);
  while (daysFromDate(year, month, 1) > days) month--;
  return {
    year,
    month,
    day: days - daysFromDate(year, month, 1) + 1,
    hour: Math.floor(inDay / 3600),
    minute: Math.floor(inDay / 60) % 60,
    second: inDay % 60,
    weekday: weekdayOf(days),
    yearDay,
  };
}
