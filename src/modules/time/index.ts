import { defineModule } from "../../runtime/index.ts";
import { addClocks } from "./clocks.ts";
import { addDates } from "./dates.ts";

export * from "./calendar.ts";
export { localZone } from "./local-zone.ts";

export default defineModule("time", "Clocks, and conversions between seconds, dates and text.", (module) => {
  addClocks(module);
  addDates(module);
});
