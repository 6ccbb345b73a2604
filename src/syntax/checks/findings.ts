import type { Position } from "../ast.ts";
import { failureAt, type WarningHandler } from "../errors.ts";

interface Finding {
  where: Position;
  message: string;
  isError: boolean;
}

/**
 * The errors and warnings that CPython issues while generating code. They are noticed during the one walk that gathers
 * the scopes, but held back until names are resolved, because errors about names take precedence.
 */
export class Findings {
  private readonly items: Finding[] = [];

  error(where: Position, message: string): void {
    this.items.push({ where, message, isError: true });
  }

  warn(where: Position, message: string): void {
    this.items.push({ where, message, isError: false });
  }

  /** Issues the warnings up to the first error, and throws that. */
  report(onWarning: WarningHandler | undefined): void {
    for (const { where, message, isError } of this.items) {
      const failure = failureAt(where, message);
      if (isError) throw failure;
      onWarning?.({ message, lineno: where.lineno, asError: failure });
    }
  }
}
