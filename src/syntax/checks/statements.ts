import type { Break, Continue, ExceptHandler, Return } from "../ast.ts";
import type { Place } from "../scopes/builder.ts";
import type { Findings } from "./findings.ts";

export function checkJump(findings: Findings, node: Break | Continue | Return, { blocks, scope }: Place): void {
  const isReturn = node.kind === "Return";
  if (isReturn && blocks.length === 0 && scope.isFunctionLike) return;
  if (blocks.findLast((block) => block !== "except*") === "finally") {
    findings.warn(node, `'${node.kind.toLowerCase()}' in a 'finally' block`);
  }
  const loopIndex = isReturn ? -1 : blocks.lastIndexOf("loop");
  if (isReturn && !scope.isFunctionLike) {
    findings.error(node, "'return' outside function");
  } else if (blocks.includes("except*", loopIndex + 1)) {
    findings.error(node, "'break', 'continue' and 'return' cannot appear in an except* block");
  } else if (!isReturn && loopIndex < 0) {
    findings.error(node, node.kind === "Break" ? "'break' outside loop" : "'continue' not properly in loop");
  }
}

export function checkHandlerOrder(findings: Findings, handlers: ExceptHandler[]): void {
  const catchAll = handlers.find((handler) => handler.type === null);
  if (catchAll !== undefined && catchAll !== handlers.at(-1))
    findings.error(catchAll, "default 'except:' must be last");
}
