/**
 * `goto` for the traced form, in which a debugger may set `f_lineno`. JavaScript has none, so a jump throws to the top
 * of the body and then *seeks*: it goes in again, skipping everything but the blocks around its landing.
 *
 * `J.seek` is the number of that landing, 0 in ordinary running, and negative while the jump is on its way out.
 */
import type { Statement } from "../writer.ts";

type Block = Extract<Statement, { head: string }>;
type Range = readonly [first: number, last: number];

const LANDING = /^if\(J\.seek===(\d+)\)$/;
/** Begins a statement that runs whether or not the code is seeking. */
export const ALWAYS = ";";

export function landingHead(landing: number): string {
  return `if(J.seek===${landing})`;
}

function isBlock(statement: Statement): statement is Block {
  return typeof statement !== "string" && "head" in statement;
}

function textOf(statement: Statement): string {
  if (typeof statement === "string") return statement;
  return isBlock(statement) ? statement.head : "";
}

/** The landings inside some statements, which are numbered in the order of the text. */
function rangeOf(statements: readonly Statement[]): Range | undefined {
  const ranges = statements.filter(isBlock).flatMap(({ head, body }): Range[] => {
    const landing = Number(LANDING.exec(head)?.[1]);
    const range = landing ? ([landing, landing] as const) : rangeOf(body);
    return range ? [range] : [];
  });
  return ranges.length === 0 ? undefined : [ranges[0][0], ranges[ranges.length - 1][1]];
}

function isWithin(range: Range | undefined): string {
  return range ? `J.seek>=${range[0]}&&J.seek<=${range[1]}` : "false";
}

/** Joins each `else`, `catch` and `finally` to the statement that it continues. */
function chainsOf(statements: readonly Statement[]): Statement[][] {
  const chains: Statement[][] = [];
  for (const statement of statements) {
    if (/^(else|catch|finally)\b/.test(textOf(statement))) chains[chains.length - 1].push(statement);
    else chains.push([statement]);
  }
  return chains;
}

function seekableClause(clause: Statement): Statement {
  if (!isBlock(clause) || clause.head.startsWith("catch")) return clause;
  const { head, body } = clause;
  const isBranch = head.startsWith("if(");
  return { head: isBranch ? `if(J.seek?${isWithin(rangeOf(body))}:${head.slice(2)})` : head, body: seekable(body) };
}

export function seekable(statements: readonly Statement[]): Statement[] {
  const result: Statement[] = [];
  let skipped: Statement[] | undefined;
  for (const chain of chainsOf(statements)) {
    const text = textOf(chain[0]);
    const range = rangeOf(chain);
    if (text.startsWith(ALWAYS) || LANDING.test(text)) {
      result.push(...chain);
    } else if (range) {
      result.push({ head: `if(!J.seek||${isWithin(range)})`, body: chain.map(seekableClause) });
    } else {
      if (skipped === undefined) {
        skipped = [];
        result.push({ head: "if(!J.seek)", body: skipped });
      }
      skipped.push(...chain);
      continue;
    }
    skipped = undefined;
  }
  return result;
}
