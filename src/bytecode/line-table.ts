/**
 * `co_linetable`. Each entry covers up to eight units. Its first byte has the top bit set, then four bits for its
 * form, and three for its length less one. Lines are differences from the entry before.
 */

/** Lines count from 1 and columns from 0. A column that is not known is -1. */
export interface SourceRange {
  readonly lineno: number;
  readonly end_lineno: number;
  readonly col_offset: number;
  readonly end_col_offset: number;
}

/** Forms below `ONE_LINE` hold the upper bits of the column. The three from it on hold the difference in lines. */
const ONE_LINE = 10;
const NO_COLUMNS = 13;
const LONG = 14;
const NO_LOCATION = 15;
const MAX_ENTRY_UNITS = 8;

export class LineTableWriter {
  readonly bytes: number[] = [];

  constructor(private line: number) {}

  add(range: SourceRange | undefined, units: number): void {
    for (let left = units; left > 0; left -= MAX_ENTRY_UNITS) this.addEntry(range, Math.min(left, MAX_ENTRY_UNITS));
  }

  private addEntry(range: SourceRange | undefined, units: number): void {
    const { bytes } = this;
    const head = 0x80 | (units - 1);
    if (range === undefined || range.lineno < 0) {
      bytes.push(head | (NO_LOCATION << 3));
      return;
    }
    const { lineno, end_lineno, col_offset: column, end_col_offset: endColumn } = range;
    const step = lineno - this.line;
    const hasColumns = column >= 0 && endColumn >= 0;
    const isShort = hasColumns && end_lineno === lineno;
    this.line = lineno;
    if (!hasColumns && end_lineno <= lineno) {
      bytes.push(head | (NO_COLUMNS << 3));
      this.addSigned(step);
    } else if (isShort && step === 0 && column < 80 && endColumn >= column && endColumn - column < 16) {
      bytes.push(head | (column & ~7), ((column & 7) << 4) | (endColumn - column));
    } else if (isShort && step >= 0 && step < 3 && column < 128 && endColumn < 128) {
      bytes.push(head | ((ONE_LINE + step) << 3), column, endColumn);
    } else {
      bytes.push(head | (LONG << 3));
      this.addSigned(step);
      this.addUnsigned(Math.max(end_lineno - lineno, 0));
      this.addUnsigned(Math.max(column + 1, 0));
      this.addUnsigned(Math.max(endColumn + 1, 0));
    }
  }

  /** Six bits to a byte, the least first. */
  private addUnsigned(value: number): void {
    let rest = value;
    for (; rest >= 64; rest >>>= 6) this.bytes.push(64 | (rest & 63));
    this.bytes.push(rest);
  }

  private addSigned(value: number): void {
    this.addUnsigned(value < 0 ? -2 * value + 1 : 2 * value);
  }
}

/** Steps through the entries. It reads any bytes without failing. The line of an entry that has none is -1. */
export class LineTableReader implements SourceRange {
  /** The units that the entry covers. */
  start = 0;
  end = 0;
  lineno = -1;
  end_lineno = -1;
  col_offset = -1;
  end_col_offset = -1;
  private index = 0;

  constructor(
    private readonly bytes: Uint8Array,
    private line: number,
  ) {}

  advance(): boolean {
    if (this.index >= this.bytes.length) return false;
    const head = this.readByte();
    const form = (head >> 3) & 15;
    this.start = this.end;
    this.end += (head & 7) + 1;
    if (form === NO_COLUMNS || form === LONG) this.line += this.readSigned();
    else if (form >= ONE_LINE && form < NO_COLUMNS) this.line += form - ONE_LINE;
    this.lineno = form === NO_LOCATION ? -1 : this.line;
    this.end_lineno = form === LONG ? this.lineno + this.readUnsigned() : this.lineno;
    this.readColumns(form);
    return true;
  }

  private readColumns(form: number): void {
    if (form < ONE_LINE) {
      const byte = this.readByte();
      this.col_offset = (form << 3) | (byte >> 4);
      this.end_col_offset = this.col_offset + (byte & 15);
    } else if (form < NO_COLUMNS) {
      this.col_offset = this.readByte();
      this.end_col_offset = this.readByte();
    } else {
      this.col_offset = form === LONG ? this.readUnsigned() - 1 : -1;
      this.end_col_offset = form === LONG ? this.readUnsigned() - 1 : -1;
    }
  }

  private readByte(): number {
    return this.index < this.bytes.length ? this.bytes[this.index++] : 0;
  }

  private readUnsigned(): number {
    let value = 0;
    for (let shift = 0, byte = 64; byte & 64; shift += 6) {
      byte = this.readByte();
      value |= (byte & 63) << shift;
    }
    return value >>> 0;
  }

  private readSigned(): number {
    const value = this.readUnsigned();
    return value & 1 ? 0 - (value >>> 1) : value >>> 1;
  }
}

/** The line of each unit that the table covers. */
export function linesByOffset(table: Uint8Array, firstLine: number): number[] {
  const lines: number[] = [];
  for (const reader = new LineTableReader(table, firstLine); reader.advance(); ) {
    while (lines.length < reader.end) lines.push(reader.lineno);
  }
  return lines;
}
