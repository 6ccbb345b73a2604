/**
 * The sites, constants and names of one code object. Entries are found by content, so every form of the code that
 * is emitted against the same tables agrees on their numbers.
 */
import type { ast } from "../syntax/index.ts";
import type { Literal } from "./template.ts";

export class Tables {
  readonly positions: number[] = [];
  readonly constants: Literal[] = [];
  readonly names = new Set<string>();
  private readonly sites = new Map<number | string, number>();
  private readonly lineSites = new Map<number, number>();
  private readonly constantIndexes = new Map<Literal, number>();
  private readonly compoundIndexes = new Map<string, number>();

  site({ lineno, end_lineno, col_offset, end_col_offset }: ast.Position): number {
    const lines = end_lineno - lineno;
    const isSmall = lines >= 0 && lines < 32 && lineno < 2 ** 20 && ((col_offset | end_col_offset) & ~255) === 0;
    const key = isSmall
      ? ((lineno * 32 + lines) * 256 + col_offset) * 256 + end_col_offset
      : `${lineno},${end_lineno},${col_offset},${end_col_offset}`;
    let site = this.sites.get(key);
    if (site === undefined) {
      site = this.sites.size;
      this.sites.set(key, site);
      this.positions.push(lineno, end_lineno, col_offset, end_col_offset);
      if (!this.lineSites.has(lineno)) this.lineSites.set(lineno, site);
    }
    return site;
  }

  /** Any site on the line. */
  lineSite(lineno: number): number {
    return this.lineSites.get(lineno) ?? this.site({ lineno, end_lineno: lineno, col_offset: 0, end_col_offset: 0 });
  }

  constant(literal: Literal): number {
    const isCompound = typeof literal === "object" && literal !== null;
    const indexes: Map<Literal, number> = isCompound ? this.compoundIndexes : this.constantIndexes;
    const key = isCompound ? JSON.stringify(literal) : literal;
    let index = indexes.get(key);
    if (index === undefined) {
      index = this.constants.push(literal) - 1;
      indexes.set(key, index);
    }
    return index;
  }
}
