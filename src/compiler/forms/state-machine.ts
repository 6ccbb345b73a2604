/**
 * Turns the body of a generator into a plain function, which the engine makes and resumes several times faster than
 * a generator of its own.
 *
 * A yield stores its number in `p` and returns. The next call starts with `s` set to that number, skips what comes
 * before the yield, enters the blocks around it, and clears `s`. The blocks themselves stay as they are, so `break`
 * and `continue` need no rewriting. `try` blocks would not survive the return, so code that has any is left alone.
 */
import { render, type Statement } from "../writer.ts";

type Block = Extract<Statement, { head: string }>;

function isBlock(statement: Statement | undefined): statement is Block {
  return typeof statement === "object" && "head" in statement;
}

function yields(statement: Statement | undefined): boolean {
  return isBlock(statement) ? statement.body.some(yields) : typeof statement === "object";
}

export function fitsStateMachine(statements: readonly Statement[]): boolean {
  return statements.every(
    (statement) =>
      !isBlock(statement) ||
      !yields(statement) ||
      (!/^(try|catch|finally)/.test(statement.head) && fitsStateMachine(statement.body)),
  );
}

/** The statements of the function. `sent` is its parameter. */
export function stateMachine(statements: readonly Statement[], sent: string): string {
  let lastYield = 0;

  function sequence(list: readonly Statement[]): string {
    let text = "";
    let skipped: Statement[] = [];
    for (let index = 0; index < list.length; index++) {
      const statement = list[index];
      const next = list[index + 1];
      const alternative = isBlock(next) && next.head === "else" ? next : undefined;
      if (!yields(statement) && !yields(alternative)) {
        skipped.push(statement);
        continue;
      }
      if (skipped.length > 0) text += `if(s===0){${render(skipped)}}`;
      skipped = [];
      const resumable = isBlock(statement) ? block(statement, alternative) : suspension(statement);
      text += `if(s<=${lastYield}){${resumable}}`;
      if (alternative) index++;
    }
    return text + render(skipped);
  }

  function suspension(statement: Statement): string {
    const { target, yielded } = statement as Extract<Statement, { target: string }>;
    return `if(s===0){p=${++lastYield};return ${yielded}}s=0;${target}=${sent};`;
  }

  function block({ head, body }: Block, alternative: Block | undefined): string {
    const inside = sequence(body);
    if (!head.startsWith("if(")) return `${head}{${inside}}`;
    const test = `if(s===0?${head.slice("if".length)}:s<=${lastYield}){${inside}}`;
    return alternative ? `${test}else{${sequence(alternative.body)}}` : test;
  }

  return `let s=p;${sequence(statements)}`;
}
