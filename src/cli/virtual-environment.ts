// Tells whether Taipan was started as the `python` of a virtual environment.
import { dirname, join } from "node:path";
import type { Host } from "../host/index.ts";
import type { Config } from "../runtime/index.ts";

/**
 * That `python` is a link to Taipan's script, or a script that loads it. Either way it is the path that Node was given,
 * with `pyvenv.cfg` beside it or one folder up.
 */
export function enterVirtualEnvironment(config: Config, host: Host, startedAs: string | undefined): void {
  if (startedAs === undefined || startedAs === config.executable) return;
  const folder = dirname(startedAs);
  if (![folder, dirname(folder)].some((root) => host.modeOf(join(root, "pyvenv.cfg"), true))) return;
  config.virtualEnvironment = { prefix: dirname(folder), baseExecutable: config.executable };
  // On Windows a batch file stands in for each script.
  config.executable = config.executable.endsWith(".cmd") ? startedAs.replace(/\.js$/, ".cmd") : startedAs;
}
