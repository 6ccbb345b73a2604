/** The `_datetime` module. */
import { defineModule } from "../../runtime/index.ts";
import { dateType } from "./date.ts";
import { dateTimeType } from "./datetime.ts";
import { timeType } from "./time.ts";
import { deltaType } from "./timedelta.ts";
import { MAX_YEAR, MIN_YEAR } from "./values.ts";
import { timezoneType, tzinfoType, UTC } from "./zones.ts";

export default defineModule("_datetime", "Dates, times, durations and time zones.", (module) => {
  for (const type of [dateType, dateTimeType, timeType, deltaType, tzinfoType, timezoneType]) module.type(type);
  module.values({ MINYEAR: MIN_YEAR, MAXYEAR: MAX_YEAR, UTC });
});
