/** A document as bytes, which are much quicker to read than a string's characters, and can be read four at a time. */
import { writeClamped } from "../../codecs/index.ts";

/** A zero byte follows the text. It matches nothing, so no read goes more than a word beyond it. */
const PADDING = 8;
const USUAL_CAPACITY = 2 ** 16;
/** A scan that leaves no more than this is taken to be the document's last. */
const SHORT_REST = 256;

export class DocumentBytes {
  readonly bytes: Uint8Array;
  readonly words: DataView;
  text = "";

  constructor(capacity: number) {
    this.bytes = new Uint8Array(capacity);
    this.words = new DataView(this.bytes.buffer);
  }
}

/** Lent to one scan at a time, since a hook may start another. */
let spare: DocumentBytes | undefined;

/** Characters beyond Latin-1 read as 255. */
export function borrowBytes(text: string): DocumentBytes {
  const size = text.length + PADDING;
  const copy =
    spare !== undefined && spare.bytes.length >= size ? spare : new DocumentBytes(Math.max(size, USUAL_CAPACITY));
  spare = undefined;
  if (copy.text !== text) writeClamped(text, copy.bytes);
  copy.bytes[text.length] = 0;
  copy.text = text;
  return copy;
}

/** The copy is kept while the document has more to read, so that taking many values from it stays linear. */
export function returnBytes(copy: DocumentBytes, position: number): void {
  const isFinished = copy.text.length - position <= SHORT_REST;
  if (isFinished) copy.text = "";
  if (!isFinished || copy.bytes.length === USUAL_CAPACITY) spare = copy;
}
