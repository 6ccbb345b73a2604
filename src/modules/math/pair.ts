/** A number held as the sum of two doubles, for about 106 bits of precision. */
import { expOfPair, logWithRemainder, productError, remainder, sumError } from "../../runtime/index.ts";

export class Pair {
  readonly high: number;
  readonly low: number;

  constructor(a: number, b = 0) {
    this.high = a + b;
    this.low = sumError(a, b, this.high);
  }

  plus(other: Pair): Pair {
    const sum = this.high + other.high;
    return new Pair(sum, sumError(this.high, other.high, sum) + this.low + other.low);
  }

  minus(other: Pair): Pair {
    return this.plus(other.negated());
  }

  negated(): Pair {
    return new Pair(-this.high, -this.low);
  }

  times(other: Pair): Pair {
    const product = this.high * other.high;
    const cross = this.high * other.low + this.low * other.high;
    return new Pair(product, productError(this.high, other.high, product) + cross);
  }

  over(other: Pair): Pair {
    const quotient = this.high / other.high;
    return new Pair(quotient, this.minus(other.times(new Pair(quotient))).high / other.high);
  }

  /** Good to about 70 bits. */
  log(): Pair {
    const log = logWithRemainder(this.high);
    return new Pair(log, remainder[0] + this.low / this.high);
  }

  exp(): number {
    return expOfPair(this.high, this.low);
  }
}
