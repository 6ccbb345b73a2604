/** Workers in a browser. One can wait for an answer only through shared memory, which needs an isolated page. */
import type { ParentLink, WorkerLink, WorkerSettings } from "../index.ts";
import type { Image } from "./image.ts";

/** The worker gets its code in a message, so that no bundler has to know of it. */
const BOOTSTRAP = `onmessage = ({ data: { image, mailbox } }) => {
  const loadChunk = (0, eval)(image.loader)(image);
  loadChunk("embed").serveParent(loadChunk("host/browser").connectToPage(mailbox));
};`;

/** The mailbox is two 32-bit words, its state and a length, and then a part of an answer in UTF-8. */
const [STATE, LENGTH] = [0, 1];
const [EMPTY, HOLDS_PART, HOLDS_END] = [0, 1, 2];
const HEADER_BYTES = 8;
const MAILBOX_BYTES = 65536;
/** What the worker sends when it has taken a part and wants the next. */
const NEXT_PART = 0;

/** Returns what did not fit. */
function deposit(mailbox: SharedArrayBuffer, bytes: Uint8Array): Uint8Array {
  const header = new Int32Array(mailbox);
  const part = bytes.subarray(0, MAILBOX_BYTES - HEADER_BYTES);
  new Uint8Array(mailbox).set(part, HEADER_BYTES);
  header[LENGTH] = part.length;
  Atomics.store(header, STATE, part.length < bytes.length ? HOLDS_PART : HOLDS_END);
  Atomics.notify(header, STATE);
  return bytes.subarray(part.length);
}

function collect(mailbox: SharedArrayBuffer): string {
  const header = new Int32Array(mailbox);
  const decoder = new TextDecoder();
  let text = "";
  for (;;) {
    while (Atomics.load(header, STATE) === EMPTY) Atomics.wait(header, STATE, EMPTY);
    text += decoder.decode(new Uint8Array(mailbox, HEADER_BYTES, header[LENGTH]).slice(), { stream: true });
    if (Atomics.exchange(header, STATE, EMPTY) === HOLDS_END) return text;
    postMessage(NEXT_PART);
  }
}

export function startWebWorker(image: Image, { maxMemoryMb, onMessage, onEnd }: WorkerSettings): WorkerLink {
  if (maxMemoryMb !== undefined) throw new Error("maxMemoryMb needs Node: a browser cannot limit a worker's memory");
  const script = URL.createObjectURL(new Blob([BOOTSTRAP], { type: "text/javascript" }));
  const worker = new Worker(script, { name: "taipan" });
  const mailbox = globalThis.crossOriginIsolated ? new SharedArrayBuffer(MAILBOX_BYTES) : undefined;
  let unsent: Uint8Array = new Uint8Array(0);
  const answer = (bytes: Uint8Array): void => {
    if (mailbox) unsent = deposit(mailbox, bytes);
  };
  worker.onmessage = ({ data }) => (data === NEXT_PART ? answer(unsent) : onMessage(data));
  worker.onerror = ({ message }) => onEnd(new Error(`the Python worker failed: ${message ?? "it could not start"}`));
  worker.postMessage({ image, mailbox });
  return {
    send: (message) => worker.postMessage(message),
    answer: (message) => answer(new TextEncoder().encode(message)),
    keepAlive() {},
    stop() {
      worker.terminate();
      URL.revokeObjectURL(script);
    },
  };
}

export function connectToPage(mailbox: SharedArrayBuffer | undefined): ParentLink {
  return {
    send: (message) => postMessage(message),
    listen(onMessage) {
      globalThis.onmessage = ({ data }) => onMessage(data);
    },
    nextAnswer: mailbox && (() => collect(mailbox)),
  };
}
