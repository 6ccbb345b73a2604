/** The source of runs, which is in no file, so that tracebacks and `inspect` have to be told of it. */
import {
  callMethod,
  errorFrom,
  finishStartUp,
  getAttribute,
  importModule,
  interpreterState,
  None,
  PyCode,
  PyList,
  PyTuple,
  strFromText,
  systemState,
  textOf,
} from "../runtime/index.ts";

/** Beyond this many runs that define functions, `linecache` is imported rather than that they be kept waiting. */
const MOST_PENDING = 100;

const texts = new WeakMap<PyCode, string>();

/** The runs so far of an interpreter that has imported nothing, and so cannot have looked for source. */
const pending = interpreterState((): { codes?: PyCode[] } => ({}));

export function runSourceOf(code: PyCode): string | undefined {
  return texts.get(code);
}

function childrenOf(code: PyCode): PyCode[] {
  return (getAttribute(code, "co_consts") as PyTuple).items.filter((item) => item instanceof PyCode);
}

/** `linecache` goes by names and lines, which runs share, so the code shown last wins. */
export function showToLinecache(code: PyCode): void {
  const text = texts.get(code);
  if (text === undefined) return;
  const linecache = importModule("linecache");
  if (/^<.*>$/.test(textOf(code.filename))) {
    callMethod(linecache, "_register_code", code, strFromText(text), code.filename);
    return;
  }
  // An entry with no time is not checked against the disk.
  const lines = text.replace(/(\r\n?|\n)$/, "").split(/\r\n?|\n/);
  const entry = [text.length, None, new PyList(lines.map((line) => strFromText(`${line}\n`))), code.filename];
  callMethod(getAttribute(linecache, "cache"), "__setitem__", code.filename, new PyTuple(entry));
}

/** The module is the guest's to break, which must not stop its runs. */
function showAll(codes: readonly PyCode[]): void {
  errorFrom(() => codes.forEach(showToLinecache));
}

export function noteRunSource(codes: readonly PyCode[], text: string): void {
  const all = [...codes];
  for (const code of all) {
    texts.set(code, text);
    for (const child of childrenOf(code)) all.push(child);
  }
  const system = systemState();
  const startUp = system.deferredStartUp;
  if (startUp === undefined) return showAll(codes);
  const state = pending();
  if (state.codes === undefined) {
    system.deferredStartUp = () => {
      startUp();
      showAll(state.codes?.splice(0) ?? []);
    };
  }
  state.codes = [...(state.codes ?? []).filter((code) => childrenOf(code).length > 0), ...codes];
  if (state.codes.length > MOST_PENDING) finishStartUp();
}
