/** The time zone files of a confined interpreter, from the table that scripts/tables/time-zones.js writes. */
import { loadData } from "../../host/assets.ts";
import type { Volume } from "../../host/sandbox/index.ts";
import { volumeOfFiles } from "./volumes.ts";

const NEWLINE = 10;

let volume: Volume | undefined;

/** The table is a line of JSON, with the start and size of each zone's file, and then the files. */
function load(): Volume {
  const table = loadData("time-zones");
  const files = table.subarray(table.indexOf(NEWLINE) + 1);
  const index: Record<string, [number, number]> = JSON.parse(
    new TextDecoder().decode(table.subarray(0, -files.length)),
  );
  return volumeOfFiles(
    Object.entries(index).map(([name, [start, size]]) => [
      name,
      { size, content: () => files.subarray(start, start + size) },
    ]),
  );
}

export function timeZoneVolume(): Volume {
  volume ??= load();
  return volume;
}
