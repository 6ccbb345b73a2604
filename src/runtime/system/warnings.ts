/** The core of `warnings`: filters, registries and display. It works before that module has been imported. */
import {
  call,
  callMethod,
  DeprecationWarning,
  equals,
  findAttribute,
  getAttribute,
  ImportWarning,
  interpreter,
  interpreterState,
  isCallable,
  isInstanceOf,
  isStr,
  isSubclassOf,
  isTrue,
  None,
  PendingDeprecationWarning,
  PyDict,
  PyException,
  PyList,
  PyTuple,
  type PyType,
  ResourceWarning,
  reprText,
  runtimeError,
  type Str,
  strFromText,
  strOf,
  textOf,
  toSize,
  typeError,
  typeName,
  typeOf,
  type Value,
  valueError,
  Warning,
} from "../core/index.ts";
import { errorFrom, sourceLine } from "./display.ts";
import { importModule } from "./imports.ts";
import { config, sysValue, writeText } from "./state.ts";

export interface WarningSite {
  readonly filename: Str;
  readonly line: number;
  /** What filters match as the module; worked out from the file's name if absent. */
  readonly module?: Value;
  /** Remembers the warnings that this module has already given. */
  readonly registry?: Value;
  readonly sourceLine?: Value;
  /** The object that a `ResourceWarning` is about. */
  readonly source?: Value;
}

function defaultFilters(): PyList {
  const ignored = [DeprecationWarning, PendingDeprecationWarning, ImportWarning, ResourceWarning];
  return new PyList([
    new PyTuple(["default", None, DeprecationWarning, "__main__", 0]),
    ...ignored.map((category) => new PyTuple(["ignore", None, category, None, 0])),
  ]);
}

export class WarningState {
  /** The values last seen in the `warnings` module, which a program may rebind or delete. */
  readonly settings: Record<"filters" | "onceregistry" | "defaultaction", Value> = {
    filters: defaultFilters(),
    onceregistry: new PyDict(),
    defaultaction: "default",
  };
  /** Rises when the filters change, which empties every registry. */
  version = 0;
  /** The context variable behind `-X context_aware_warnings`. */
  context: Value | undefined = undefined;
}

export const warningState: () => WarningState = interpreterState(() => new WarningState());

function warningsAttribute(name: string): Value | undefined {
  const module = interpreter().modules.getName("warnings");
  return module === undefined ? undefined : findAttribute(module, name);
}

function setting(name: keyof WarningState["settings"]): Value {
  const { settings } = warningState();
  settings[name] = warningsAttribute(name) ?? settings[name];
  return settings[name];
}

function currentFilters(): PyList {
  const variable = config().flags.context_aware_warnings ? warningState().context : undefined;
  const context = variable === undefined ? None : callMethod(variable, "get", None);
  const filters = context === None ? setting("filters") : getAttribute(context, "_filters");
  if (!(filters instanceof PyList)) throw valueError("_warnings.filters must be a list");
  return filters;
}

/** The default filters hold plain text where those that Python adds hold a regular expression. */
function matches(pattern: Value, text: Value): boolean {
  if (pattern === None) return true;
  return typeof pattern === "string" ? equals(pattern, text) : isTrue(callMethod(pattern, "match", text));
}

/** The action for a warning, and the filter that chose it. */
function findAction(category: Value, text: Value, module: Value, line: number): [Str, Value] {
  const filters = currentFilters();
  for (let index = 0; index < filters.items.length; index++) {
    const filter = filters.items[index];
    if (!(filter instanceof PyTuple) || filter.items.length !== 5) {
      throw valueError(`_warnings.filters item ${index} isn't a 5-tuple`);
    }
    const [action, messagePattern, base, modulePattern, filterLine] = filter.items;
    if (!isStr(action)) throw typeError(`action must be a string, not '${typeName(action)}'`);
    const isMatch = matches(messagePattern, text) && matches(modulePattern, module) && isSubclassOf(category, base);
    if (isMatch && [0, line].includes(toSize(filterLine))) return [action, filter];
  }
  const action = setting("defaultaction");
  if (!isStr(action)) throw typeError(`_warnings.defaultaction must be a string, not '${typeName(action)}'`);
  return [action, None];
}

function isRecorded(registry: PyDict, key: PyTuple): boolean {
  const { version } = warningState();
  if (registry.getName("version") === version) return isTrue(registry.get(key) ?? false);
  registry.clear();
  registry.set("version", version);
  return false;
}

/** Records the warning, and returns whether it is new. */
function isFirst(registry: Value, key: PyTuple): boolean {
  if (!(registry instanceof PyDict)) {
    throw typeError(`_warnings.onceregistry must be a dict, not '${typeName(registry)}'`);
  }
  if (isRecorded(registry, key)) return false;
  registry.set(key, true);
  return true;
}

function showPlainly(category: Value, text: Value, { filename, line }: WarningSite): void {
  const stderr = sysValue("stderr");
  if (stderr === undefined) return;
  const source = sourceLine(textOf(filename), line);
  errorFrom(() => {
    const heading = `${textOf(strOf(getAttribute(category, "__name__")))}: ${textOf(strOf(text))}`;
    writeText(stderr, `${textOf(filename)}:${line}: ${heading}\n${source && `  ${source}\n`}`);
  });
}

function show(category: Value, text: Value, warning: Value, site: WarningSite): void {
  // Only the Python module can tell where a resource was allocated.
  if (site.source !== undefined && site.source !== None) errorFrom(() => importModule("warnings"));
  const display = warningsAttribute("_showwarnmsg");
  if (display === undefined) {
    showPlainly(category, text, site);
    return;
  }
  if (!isCallable(display)) throw typeError("warnings._showwarnmsg() must be set to a callable");
  const messageClass = warningsAttribute("WarningMessage");
  if (messageClass === undefined) throw runtimeError("unable to get warnings.WarningMessage");
  const { filename, line, sourceLine = None, source = None } = site;
  call(display, call(messageClass, warning, category, filename, line, None, sourceLine, source));
}

/** `warnings.warn_explicit`. `message` is text or a `Warning`, whose own class then overrides `category`. */
export function issueWarning(category: Value, message: Value, site: WarningSite): void {
  const { registry = None, line } = site;
  // A module's `__name__` is `None` while it is being torn down.
  if (site.module === None) return;
  if (registry !== None && !(registry instanceof PyDict)) throw typeError("'registry' must be a dict or None");
  const module = site.module ?? strFromText(textOf(site.filename).replace(/\.py$/, "") || "<unknown>");
  const isInstance = isInstanceOf(message, Warning);
  if (isInstance) category = typeOf(message);
  const text = isInstance ? strOf(message) : message;
  const warning = isInstance ? message : call(category, message);
  const key = new PyTuple([text, category, line]);
  if (registry instanceof PyDict && isRecorded(registry, key)) return;

  const [chosen, filter] = findAction(category, text, module, line);
  const action = textOf(chosen);
  if (action === "error") {
    if (warning instanceof PyException) throw warning;
    throw typeError("exceptions must derive from BaseException");
  }
  if (action === "ignore") return;
  if (action !== "always" && action !== "all") {
    if (registry instanceof PyDict) registry.set(key, true);
    if (action === "once") {
      if (!isFirst(registry === None ? setting("onceregistry") : registry, new PyTuple([text, category]))) return;
    } else if (action === "module") {
      if (registry !== None && !isFirst(registry, new PyTuple([text, category, 0]))) return;
    } else if (action !== "default") {
      throw runtimeError(`Unrecognized action (${reprText(chosen)}) in warnings.filters:\n ${reprText(filter)}`);
    }
  }
  show(category, text, warning, site);
}

/** A warning about a line that is not running, as the compiler gives. */
export function warnExplicit(category: PyType, message: string, filename: Str, line: number): void {
  issueWarning(category, strFromText(message), { filename, line });
}
