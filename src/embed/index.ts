/** The package's main entry. Whatever is exported here is promised to every later release. */
export { LimitError, PythonError } from "./errors.ts";
export { arg, defineHandle, defineModule, type HandleType, type ModuleBuilder, type Parameter } from "./extensions.ts";
export { float, kwargs } from "./markers.ts";
export { Python } from "./python.ts";
export type * from "./types.ts";
/** @internal Where a worker starts. The build leaves it out of the package's exports. */
export { serveParent } from "./worker/guest.ts";
export { PythonPool } from "./worker/pool.ts";
export { PythonWorker } from "./worker/python-worker.ts";
