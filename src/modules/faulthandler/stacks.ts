/** The text of a dump, which is ASCII. */
import {
  currentThread,
  framesFrom,
  type GreenThread,
  innermostFrameOf,
  type PyFrame,
  type Str,
  textOf,
  threads,
} from "../../runtime/index.ts";

const MAX_FRAMES = 100;
const MAX_TEXT_LENGTH = 500;

function escapeCharacter(character: string): string {
  const point = character.codePointAt(0) as number;
  const [letter, width] = point <= 0xff ? ["x", 2] : point <= 0xffff ? ["u", 4] : ["U", 8];
  return `\\${letter}${point.toString(16).padStart(width, "0")}`;
}

function ascii(text: Str): string {
  const characters = [...textOf(text)];
  const shown = characters
    .slice(0, MAX_TEXT_LENGTH)
    .join("")
    .replace(/[^ -~]/gu, escapeCharacter);
  return characters.length > MAX_TEXT_LENGTH ? `${shown}...` : shown;
}

function formatFrame({ code, line }: PyFrame): string {
  return `  File "${ascii(code.filename)}", line ${line >= 0 ? line : "???"} in ${ascii(code.name)}\n`;
}

export function formatStack(title: string, owner: GreenThread): string {
  const frames = framesFrom(innermostFrameOf(owner)).reverse();
  const lines = frames.slice(-MAX_FRAMES).reverse().map(formatFrame);
  if (frames.length === 0) lines.push("  <no Python frame>\n");
  if (frames.length > MAX_FRAMES) lines.push("  ...\n");
  return `${title} (most recent call first):\n${lines.join("")}`;
}

/** The newest comes first. */
export function formatThreads(hidden: GreenThread | undefined): string {
  const { main, others } = threads();
  const shown = [main, ...others].filter((owner) => owner !== hidden).sort((a, b) => b.id - a.id);
  const titleOf = (owner: GreenThread): string =>
    `${owner === currentThread() ? "Current thread" : "Thread"} 0x${owner.id.toString(16).padStart(16, "0")}`;
  return shown.map((owner) => formatStack(titleOf(owner), owner)).join("\n");
}
