import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { civilFromSeconds, secondsFromCivil } from "../../src/modules/time/calendar.ts";

test("the calendar agrees with Date, and converts back", () => {
  const property = fc.property(fc.integer({ min: -8e12, max: 8e12 }), (seconds) => {
    const civil = civilFromSeconds(seconds);
    const date = new Date(seconds * 1000);
    assert.deepEqual(
      [civil.year, civil.month, civil.day, civil.hour, (civil.weekday + 1) % 7],
      [date.getUTCFullYear(), date.getUTCMonth() + 1, date.getUTCDate(), date.getUTCHours(), date.getUTCDay()],
    );
    assert.equal(secondsFromCivil(civil), seconds);
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});
