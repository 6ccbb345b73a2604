/**
 * Turns the body of a generator into a plain function, which the engine makes and resumes several times faster than
 * a generator of its own.
 *
 * A yield stores its number in `p` and returns. The next call starts with `s` set to that number, skips what comes
 * before the yield, enters the blocks around it, and clears `s`. The blocks themselves stay as they are, so `break`
 * and `continue` need no rewriting. The return sets `y`, which keeps `finally` blocks from running. There is no way
 * into a `catch` or a `finally` block, so code that yields inside one is left alone.
 */
import { render, type Statement } from "../writer.ts";

type Yield = Extract<Statement, { target: string }>;
type Block = Extract<Statement, { head: string }>;

function isBlock(statement: Statement | undefined): statement is Block {
  return typeof statement === "object" && "head" in statement;
}

function yields(statement: Statement | undefined): boolean {
  return isBlock(statement) ? statement.body.some(yields) : typeof statement === "object";
}

/** Whether it is a later part of the statement before it. */
function isClause(statement: Statement | undefined): boolean {
  const start = isBlock(statement) ? statement.head : statement;
  return typeof start === "string" && (isBlock(statement) ? /^(else$|catch|finally)/ : /^catch/).test(start);
}

function guardedClause(clause: Statement): string {
  return isBlock(clause) && clause.head === "finally" ? `finally{if(!y){${render(clause.body)}}}` : render([clause]);
}

export function fitsStateMachine(statements: readonly Statement[]): boolean {
  return statements.every(
    (statement) =>
      !isBlock(statement) ||
      !yields(statement) ||
      (!/^(catch|finally)/.test(statement.head) && fitsStateMachine(statement.body)),
  );
}

/** The statements of the function. Its parameters are `sent`, and `thrown` for an exception to raise at the yield. */
export function stateMachine(statements: readonly Statement[]): string {
  let lastYield = 0;

  function sequence(list: readonly Statement[]): string {
    let text = "";
    let skipped: Statement[] = [];
    for (let index = 0; index < list.length; ) {
      const statement = list[index++];
      const clauses: Statement[] = [];
      while (isClause(list[index])) clauses.push(list[index++]);
      if (!yields(statement) && !clauses.some(yields)) {
        skipped.push(statement, ...clauses);
        continue;
      }
      if (skipped.length > 0) text += `if(s===0){${render(skipped)}}`;
      skipped = [];
      const resumable = isBlock(statement) ? block(statement, clauses) : suspension(statement as Yield);
      text += `if(s<=${lastYield}){${resumable}}`;
    }
    return text + render(skipped);
  }

  function suspension(statement: Yield): string {
    const leave = `p=${++lastYield};R=${statement.yielded};y=true;return R`;
    return `if(s===0){${leave}}s=0;if(thrown!==void 0)throw thrown;${statement.target}=sent;`;
  }

  function block({ head, body }: Block, clauses: readonly Statement[]): string {
    const inside = sequence(body);
    if (!head.startsWith("if(")) return `${head}{${inside}}${clauses.map(guardedClause).join("")}`;
    const test = `if(s===0?${head.slice("if".length)}:s<=${lastYield}){${inside}}`;
    return clauses.length > 0 ? `${test}else{${sequence((clauses[0] as Block).body)}}` : test;
  }

  return `let s=p,y=false;if(s===0&&thrown!==void 0)throw thrown;${sequence(statements)}`;
}

/** The same statements as plain code, which at a yield returns what `leave` gives for that yield's number. */
export function withoutYields(statements: readonly Statement[], leave: (yieldNumber: number) => string): string {
  let lastYield = 0;
  const rewrite = (statement: Statement): Statement => {
    if (typeof statement === "string") return statement;
    if (!isBlock(statement)) return `R=${leave(++lastYield)};y=true;return R;`;
    return statement.head === "finally"
      ? guardedClause(statement)
      : { ...statement, body: statement.body.map(rewrite) };
  };
  return `let y=false;${render(statements.map(rewrite))}`;
}

const TEMPORARY = /\b[tu]\d+\b/g;

/** The temporaries that hold a value across a yield: those used on both sides of one, or of the top of its loop. */
export function lastingTemporaries(statements: readonly Statement[]): Set<string> {
  const firstStretches = new Map<string, number>();
  const lasting = new Set<string>();
  let stretch = 0;
  const scan = (text: string): void => {
    for (const name of text.match(TEMPORARY) ?? []) {
      if (!firstStretches.has(name)) firstStretches.set(name, stretch);
      else if (firstStretches.get(name) !== stretch) lasting.add(name);
    }
  };
  const visit = (statement: Statement): void => {
    if (typeof statement === "string") return scan(statement);
    scan(isBlock(statement) ? statement.head : statement.yielded);
    if (!isBlock(statement) || (statement.head.includes(":for(") && yields(statement))) stretch++;
    if (isBlock(statement)) statement.body.forEach(visit);
    else scan(statement.target);
  };
  statements.forEach(visit);
  return lasting;
}
