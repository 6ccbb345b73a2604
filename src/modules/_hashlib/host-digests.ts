/** The host's own digests, which are several times faster than JavaScript's. */
import type { HostCrypto, HostDigest } from "../../host/index.ts";
import { interpreter } from "../../runtime/index.ts";
import type { Algorithm, HashState } from "../shared/hashes.ts";
import { ALGORITHMS, isExtendable } from "./algorithms.ts";

/** The most that the host takes in one call is just under 2 GiB. */
const LARGEST_UPDATE = 2 ** 30;

function opensslName(name: string): string {
  return { blake2b: "blake2b512", blake2s: "blake2s256" }[name] ?? name.replace("_", "-");
}

/** The host's cryptography and its name for an algorithm, if it has that one. */
export function findOnHost(name: string): { crypto: HostCrypto; algorithm: string } | undefined {
  const { crypto } = interpreter().host;
  const algorithm = opensslName(name);
  return crypto?.startDigest(algorithm) ? { crypto, algorithm } : undefined;
}

function startDigest(crypto: HostCrypto, name: string): HostDigest {
  const digest = crypto.startDigest(opensslName(name));
  if (digest !== undefined) return digest;
  const adapt = (state: HashState): HostDigest => ({
    update: (data) => state.update(data),
    copy: () => adapt(state.clone()),
    digest: () => state.digest(),
  });
  return adapt(ALGORITHMS[name].create());
}

/** It asks the host for nothing until it is used, since importing `hashlib` makes one of each kind. */
class HostHash implements HashState {
  constructor(
    private readonly crypto: HostCrypto,
    private readonly name: string,
    private started?: HostDigest,
  ) {}

  get blockLen(): number {
    return ALGORITHMS[this.name].blockLen;
  }

  get outputLen(): number {
    return ALGORITHMS[this.name].outputLen;
  }

  private get state(): HostDigest {
    this.started ??= startDigest(this.crypto, this.name);
    return this.started;
  }

  update(data: Uint8Array): void {
    if (data.length <= LARGEST_UPDATE) return void this.state.update(data);
    this.update(data.subarray(0, LARGEST_UPDATE));
    this.update(data.subarray(LARGEST_UPDATE));
  }

  clone(): HashState {
    return new HostHash(this.crypto, this.name, this.started?.copy());
  }

  /** A copy, since the host's own kind of array does not behave as others do. */
  digest(): Uint8Array {
    return new Uint8Array(this.state.digest());
  }
}

export function fastestAlgorithm(name: string): Algorithm {
  const { crypto } = interpreter().host;
  return crypto === undefined || isExtendable(name) ? ALGORITHMS[name] : { create: () => new HostHash(crypto, name) };
}
