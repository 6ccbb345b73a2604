/** The local time zone, found as the C library finds it, but through the interpreter's host. */
import { type Host, HostError, O_RDONLY } from "../../host/index.ts";
import { interpreter, interpreterState } from "../../runtime/index.ts";
import { SECONDS_PER_DAY } from "./calendar.ts";
import { engineZone } from "./engine-zone.ts";
import { parseZoneFile } from "./zone-file.ts";
import { parseZoneRule, type Zone, type ZonePeriod } from "./zone-rule.ts";

const MAX_ZONE_FILE_SIZE = 1 << 20;

const loaded = interpreterState((): { zone?: Zone } => ({}));

export function localZone(): Zone {
  const state = loaded();
  const { host } = interpreter();
  state.zone ??= host.platform === "win32" && !host.getEnv("TZ") ? engineZone : findZone(host);
  return state.zone;
}

export function forgetLocalZone(): void {
  loaded().zone = undefined;
}

function findZone(host: Host): Zone {
  const setting = host.getEnv("TZ")?.replace(/^:/, "") ?? "/etc/localtime";
  const path = setting.startsWith("/") ? setting : `${host.getEnv("TZDIR") ?? "/usr/share/zoneinfo"}/${setting}`;
  const readBuiltIn = () =>
    host.sandbox && path !== setting ? readFile(host, `${host.sandbox.prefix}/lib/zoneinfo/${setting}`) : undefined;
  const file = setting === "" ? undefined : (readFile(host, path) ?? readBuiltIn());
  const utc = { offset: 0, isDaylight: false, name: /^[A-Za-z]{3,}/.exec(setting)?.[0] ?? "UTC" };
  return (file && parseZoneFile(file)) ?? parseZoneRule(setting) ?? (() => utc);
}

function readFile(host: Host, path: string): Uint8Array | undefined {
  let fd: number | undefined;
  try {
    if (host.modeOf(path, true) === 0) return undefined;
    fd = host.open(path, O_RDONLY, 0);
    const bytes = new Uint8Array(Math.min(host.summarize(fd).size, MAX_ZONE_FILE_SIZE));
    return bytes.subarray(0, host.read(fd, bytes, 0, bytes.length));
  } catch (error) {
    if (error instanceof HostError) return undefined;
    throw error;
  } finally {
    if (fd !== undefined) host.close(fd);
  }
}

/** How far from a moment to look for a period with the other daylight flag, in steps of a month. */
const SEARCHED_MONTHS = 12;

/**
 * The period whose offset applies to a wall-clock time, given as if it were UTC. `isDaylight` settles a time that
 * occurs twice; if it contradicts the date, the time is read as the nearest period of that kind would have it.
 */
export function periodOfWallTime(wall: number, isDaylight: boolean | undefined): ZonePeriod {
  const zone = localZone();
  const around = [zone(wall - SECONDS_PER_DAY), zone(wall), zone(wall + SECONDS_PER_DAY)];
  const fitting = around.filter((period) => zone(wall - period.offset).offset === period.offset);
  const likeliest = fitting[0] ?? around[0];
  if (isDaylight === undefined) return likeliest;
  const candidates = [...fitting, ...around];
  for (
    let months = 1;
    months <= SEARCHED_MONTHS && !candidates.some((period) => period.isDaylight === isDaylight);
    months++
  ) {
    const distance = months * 30 * SECONDS_PER_DAY;
    candidates.push(zone(wall - distance), zone(wall + distance));
  }
  const assumed = { ...likeliest, offset: likeliest.offset + (isDaylight ? 3600 : -3600) };
  return candidates.find((period) => period.isDaylight === isDaylight) ?? assumed;
}
