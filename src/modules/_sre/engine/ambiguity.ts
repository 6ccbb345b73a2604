/** Telling the loops that cannot backtrack exponentially: those in which the next character settles every choice. */
import type { CharacterSet } from "./characters.ts";
import { collectFirst, minimumWidth, type Sequence, type Term } from "./tree.ts";

type Sets = readonly CharacterSet[];

/** What can come first in `terms` when `follow` comes after them. */
function firstSets(terms: Sequence, follow: Sets): Sets {
  const sets = new Set(minimumWidth(terms) === 0 ? follow : []);
  // A reference makes no choice of its own, so leaving its characters out is harmless.
  collectFirst(terms, sets);
  return [...sets];
}

export class AmbiguityCheck {
  /** @param limit Only the characters below this count. */
  constructor(private readonly limit: number) {}

  isPlainLoop(body: Sequence): boolean {
    return this.isSettled(body, firstSets(body, []));
  }

  private isSettled(terms: Sequence, follow: Sets): boolean {
    for (let i = terms.length - 1; i >= 0; i--) {
      if (!this.isSettledTerm(terms[i], follow)) return false;
      follow = firstSets([terms[i]], follow);
    }
    return true;
  }

  private isSettledTerm(term: Term, follow: Sets): boolean {
    if (term.kind === "repeat") {
      const first = firstSets(term.body, []);
      if (term.min !== term.max && this.overlap(first, follow)) return false;
      return this.isSettled(term.body, term.max > 1 ? [...first, ...follow] : follow);
    }
    if (term.kind !== "branch") return true;
    const earlier: CharacterSet[] = [];
    for (const option of term.options) {
      const first = firstSets(option, follow);
      if (this.overlap(earlier, first) || !this.isSettled(option, follow)) return false;
      earlier.push(...first);
    }
    return true;
  }

  private overlap(some: Sets, others: Sets): boolean {
    return some.some((one) => others.some((other) => this.intersect(one, other)));
  }

  private intersect(a: CharacterSet, b: CharacterSet): boolean {
    if (a.literal >= 0) return b.has(a.literal);
    if (b.literal >= 0) return a.has(b.literal);
    for (let code = 0; code < this.limit; code++) {
      if (a.has(code) && b.has(code)) return true;
    }
    return false;
  }
}
