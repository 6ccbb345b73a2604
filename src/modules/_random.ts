/** The `_random` module: Matsumoto and Nishimura's Mersenne Twister, seeded and read as CPython does. */
import {
  arg,
  defineModule,
  defineType,
  hashOf,
  type Int,
  instantiate,
  intAbs,
  intBitLength,
  interpreter,
  intFromBytes,
  intToBytes,
  intValue,
  MAX_INT_BITS,
  memoryError,
  None,
  overflowError,
  PyFloat,
  PyObject,
  PyTuple,
  toBig,
  typeError,
  type Value,
  valueError,
} from "../runtime/index.ts";

const STATE_WORDS = 624;
const MIDDLE_OFFSET = 397;
const WORD = 0x100000000;

class Twister extends PyObject {
  readonly state = new Int32Array(STATE_WORDS);
  position = 0;

  seedWithKey(key: Uint8Array): void {
    const { state } = this;
    const keyWords = new DataView(key.buffer);
    const keyLength = key.length / 4;
    const mixPrevious = (i: number, factor: number): number => Math.imul(state[i - 1] ^ (state[i - 1] >>> 30), factor);
    state[0] = 19650218;
    for (let i = 1; i < STATE_WORDS; i++) state[i] = mixPrevious(i, 1812433253) + i;
    let index = 1;
    const stir = (factor: number, addend: number): void => {
      state[index] = (state[index] ^ mixPrevious(index, factor)) + addend;
      if (++index < STATE_WORDS) return;
      state[0] = state[STATE_WORDS - 1];
      index = 1;
    };
    for (let k = 0; k < Math.max(STATE_WORDS, keyLength); k++) {
      stir(1664525, keyWords.getInt32(4 * (k % keyLength), true) + (k % keyLength));
    }
    for (let k = 1; k < STATE_WORDS; k++) stir(1566083941, -index);
    state[0] = 0x80000000;
    this.position = STATE_WORDS;
  }

  /** The next 32 bits, as a signed number. */
  nextWord(): number {
    if (this.position >= STATE_WORDS) this.twist();
    let word = this.state[this.position++];
    word ^= word >>> 11;
    word ^= (word << 7) & 0x9d2c5680;
    word ^= (word << 15) & 0xefc60000;
    return word ^ (word >>> 18);
  }

  private twist(): void {
    const { state } = this;
    for (let i = 0; i < STATE_WORDS; i++) {
      const joined = (state[i] & 0x80000000) | (state[(i + 1) % STATE_WORDS] & 0x7fffffff);
      state[i] = state[(i + MIDDLE_OFFSET) % STATE_WORDS] ^ (joined >>> 1) ^ (-(joined & 1) & 0x9908b0df);
    }
    this.position = 0;
  }
}

function seed(self: Twister, source: Value): void {
  if (source === None) {
    const key = new Uint8Array(4 * STATE_WORDS);
    interpreter().host.randomBytes(key);
    self.seedWithKey(key);
    return;
  }
  const magnitude = intAbs(intValue(source) ?? BigInt.asUintN(64, toBig(hashOf(source))));
  const words = Math.max(Math.ceil(intBitLength(magnitude) / 32), 1);
  self.seedWithKey(intToBytes(magnitude, 4 * words, true));
}

function randomFraction(self: Twister): PyFloat {
  const high = self.nextWord() >>> 5;
  const low = self.nextWord() >>> 6;
  return new PyFloat((high * 67108864 + low) / 9007199254740992);
}

function randomBits(self: Twister, count: Int): Int {
  if (typeof count === "number" && count > 0 && count <= 32) return self.nextWord() >>> (32 - count);
  return manyRandomBits(self, count);
}

/** Words fill the result from its low end, and the last gives only its top bits. */
function manyRandomBits(self: Twister, requested: Int): Int {
  if (requested < 0) throw valueError("Cannot convert negative int");
  if (requested >= 2 ** 64) throw overflowError("Python int too large for C uint64_t");
  if (requested > MAX_INT_BITS) throw memoryError();
  const count = Number(requested);
  if (count === 0) return 0;
  if (count <= 53) return (self.nextWord() >>> 0) + (self.nextWord() >>> (64 - count)) * WORD;
  const bytes = new Uint8Array(4 * Math.ceil(count / 32));
  for (let offset = 0; offset < bytes.length; offset += 4) {
    const word = self.nextWord() >>> Math.max(32 - (count - 8 * offset), 0);
    for (let i = 0; i < 4; i++) bytes[offset + i] = word >>> (8 * i);
  }
  return intFromBytes(bytes, true, false);
}

function stateWord(item: Value): number {
  const word = intValue(item);
  if (word === undefined) throw typeError("an integer is required");
  if (word < 0) throw overflowError("can't convert negative value to unsigned int");
  if (word >= 2 ** 64) throw overflowError("Python int too large to convert to C unsigned long");
  return Number(BigInt.asUintN(32, toBig(word)));
}

function setState(self: Twister, saved: Value): void {
  if (!(saved instanceof PyTuple)) throw typeError("state vector must be a tuple");
  if (saved.items.length !== STATE_WORDS + 1) throw valueError("state vector is the wrong size");
  const words = saved.items.slice(0, STATE_WORDS).map(stateWord);
  const position = arg.size(saved.items[STATE_WORDS]);
  if (position < 0 || position > STATE_WORDS) throw valueError("invalid state");
  self.state.set(words);
  self.position = position;
}

const randomType = defineType({
  name: "_random.Random",
  doc: "A random number generator with a state of its own.",
  layout: Twister,
  subclassable: true,
  members(type) {
    type.new("(*args, **kwargs)", arg.vector, (cls) => instantiate(cls, Twister));
    type.init("(seed=None, /)", [arg.any], seed);
    type.method("seed(n=None, /) -- Start from an int, a hash, or the system's randomness.", [arg.any], seed);
    type.method("random() -- Return a float from 0 up to, but not including, 1.", [], randomFraction);
    type.method("getrandbits(k, /) -- Return an int of k random bits.", [arg.int], randomBits);
    type.method(
      "getstate() -- Return the state, as a tuple.",
      [],
      (self) => new PyTuple([...Array.from(self.state, (word) => word >>> 0), self.position]),
    );
    type.method("setstate(state, /) -- Go back to a state from getstate().", [arg.any], setState);
  },
});

export default defineModule("_random", "The core generator of the random module.", (module) => {
  module.type(randomType);
});
