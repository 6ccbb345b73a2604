/**
 * Finds the files under layers written in Python, such as `GzipFile` and `ZipFile`. Such a layer is any object with
 * `__del__` and `__exit__` that has an open file as an attribute.
 */
import { interpreterState, NativeMethod, PyObject } from "../core/index.ts";
import { addClaim, type Holder } from "./claims.ts";
import { collectGarbage, collectorState, onCollection } from "./collection.ts";
import { type Finalizable, instancesWatchedSince, lastTicketNumber } from "./finalizers.ts";
import { ownedBy } from "./references.ts";
import { findNearRoute } from "./routes.ts";

export interface OpenFile extends Holder {
  /** Whether it is a stream that writes to a regular file. */
  readonly writesFile: boolean;
  readonly isManaged: boolean;
}

const survey = interpreterState(() => {
  const state = { newFiles: [] as OpenFile[], lastSeen: 0, missesFiles: false };
  onCollection(() => {
    state.missesFiles ||= state.newFiles.splice(0).some(isLoose) || state.lastSeen !== lastTicketNumber();
    return () => {};
  });
  return state;
});

function isLoose(file: OpenFile): boolean {
  return file.isOpen && !file.isManaged;
}

/** A subclass of a native stream that leaves closing to its base has nothing to finish. */
function isLayer({ isManaged, type }: Finalizable): boolean {
  if (isManaged || type.lookup("__exit__") === undefined) return false;
  return ["close", "__del__"].some((name) => !(type.lookup(name) instanceof NativeMethod));
}

function filesOf(layer: PyObject): OpenFile[] {
  const fields = ownedBy(layer).flatMap((part) => (Array.isArray(part) ? part : [part]));
  const attributes: unknown[] = [layer, ...fields, ...(layer.instanceDict?.values ?? [])];
  return attributes.filter((value): value is OpenFile => value instanceof PyObject && (value as OpenFile).writesFile);
}

/** Call when a file is opened for writing, and at its first write: a layer has taken it by one time or the other. */
export function noteNewFile(file: OpenFile): void {
  survey().newFiles.push(file);
}

/** Puts a claim on each file that a layer has taken since the last call; or, if `isThorough`, at any time. */
export function claimLayeredFiles(isThorough = false): void {
  const state = survey();
  const latest = lastTicketNumber();
  const isNeeded = isThorough || state.missesFiles || state.newFiles.length > 0 || state.lastSeen !== latest;
  if (!isNeeded || collectorState().isCollecting) return;
  const hasNewFile = state.newFiles.splice(0).some(isLoose);
  const since = isThorough || state.missesFiles || hasNewFile ? 0 : state.lastSeen;
  state.lastSeen = latest;
  state.missesFiles = false;
  for (const layer of instancesWatchedSince(since).filter(isLayer)) {
    for (const file of filesOf(layer).filter(isLoose)) addClaim(file, "unfinished");
  }
}

/** A function of its own, so that no layer is on the stack during the collection. */
function mayHaveDroppedLayer(file: OpenFile, openedAt: number): boolean {
  const covers = (layer: PyObject): boolean => layer !== file && isLayer(layer) && filesOf(layer).includes(file);
  return instancesWatchedSince(openedAt).some((layer) => covers(layer) && findNearRoute(layer) === undefined);
}

/** Before a file is closed, lets the dropped layers that were put on it finish. `openedAt` is a ticket's number. */
export function finishDroppedLayers(file: OpenFile, openedAt: number): void {
  if (openedAt !== lastTicketNumber() && mayHaveDroppedLayer(file, openedAt)) collectGarbage();
}
