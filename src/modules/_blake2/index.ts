import { arg, defineModule, type Int, overflowError, type PyType, valueError } from "../../runtime/index.ts";
import { defineHashType, GIL_MINSIZE, startHash } from "../shared/hashes.ts";
import { createState, VARIANTS, type Variant } from "./state.ts";

/** Lays out the parameter block, checking each field as it comes. */
class ParameterBlock {
  readonly bytes: Uint8Array;
  private at = 0;

  constructor(size: number) {
    this.bytes = new Uint8Array(size);
  }

  byte(name: string, value: number, lowest: number, highest: number, unit = ""): void {
    if (value < lowest || value > highest) throw valueError(`${name} must be between ${lowest} and ${highest}${unit}`);
    this.bytes[this.at++] = value;
  }

  unsigned(name: string, value: Int, size: number): void {
    if (value < 0) throw valueError("Cannot convert negative int");
    if (value >= 2 ** (8 * size)) throw overflowError(`${name} is too large`);
    for (let i = 0; i < size; i++) this.bytes[this.at++] = Number((BigInt(value) >> BigInt(8 * i)) & 0xffn);
  }

  /** The last two quarters of the block hold the salt and the personalisation. */
  quarter(name: string, value: Uint8Array, index: number): void {
    const size = this.bytes.length / 4;
    checkLength(name, value, size);
    this.bytes.set(value, index * size);
  }
}

function checkLength(name: string, value: Uint8Array, limit: number): void {
  if (value.length > limit) throw valueError(`maximum ${name} length is ${limit} bytes`);
}

function limitsOf({ wordSize }: Variant): Record<string, number> {
  return {
    SALT_SIZE: 2 * wordSize,
    PERSON_SIZE: 2 * wordSize,
    MAX_KEY_SIZE: 8 * wordSize,
    MAX_DIGEST_SIZE: 8 * wordSize,
  };
}

function defineVariant(variant: Variant): PyType {
  const size = 8 * variant.wordSize;
  const parameters =
    `(data=?, *, digest_size=${size}, key=b'', salt=b'', person=b'', fanout=1, depth=1, leaf_size=0, ` +
    "node_offset=0, node_depth=0, inner_size=0, last_node=False, usedforsecurity=True, string=?)";
  const { maybe, int32, bytes, int, bool } = arg;
  const converters = [
    maybe,
    int32,
    bytes,
    bytes,
    bytes,
    int32,
    int32,
    int,
    int,
    int32,
    int32,
    bool,
    bool,
    maybe,
  ] as const;
  return defineHashType(`_blake2.${variant.name}`, false, (type, layout) => {
    type.new(parameters, converters, (_type, data, digestSize, key, salt, person, ...rest) => {
      const [fanout, depth, leafSize, nodeOffset, nodeDepth, innerSize, isLastNode, _usedForSecurity, string] = rest;
      const block = new ParameterBlock(size);
      block.byte("digest_size", digestSize, 1, size, " bytes");
      checkLength("key", key, size);
      block.unsigned("key", key.length, 1);
      block.byte("fanout", fanout, 0, 255);
      block.byte("depth", depth, 1, 255);
      block.unsigned("leaf_size", leafSize, 4);
      block.unsigned("node_offset", nodeOffset, variant.wordSize === 8 ? 8 : 6);
      block.byte("node_depth", nodeDepth, 0, 255);
      block.byte("inner_size", innerSize, 0, size);
      block.quarter("salt", salt, 2);
      block.quarter("person", person, 3);
      return new layout(variant.name, startHash(createState(variant, block.bytes, key, isLastNode), data, string));
    });
    for (const [name, limit] of Object.entries(limitsOf(variant))) type.value(name, limit);
  }).type;
}

const TYPES = VARIANTS.map(defineVariant);

export default defineModule("_blake2", "The BLAKE2 hashes.", (module) => {
  module.value("_GIL_MINSIZE", GIL_MINSIZE);
  for (const type of TYPES) module.type(type);
  for (const variant of VARIANTS) {
    const prefix = variant.name.toUpperCase();
    for (const [name, limit] of Object.entries(limitsOf(variant))) module.value(`${prefix}_${name}`, limit);
  }
});
