/** Time-based UUIDs (RFC 9562, version 1), without the subprocesses that `uuid` would start to learn the node. */
import { stringFromUnits } from "../codecs/index.ts";
import { HostError } from "../host/index.ts";
import { defineModule, interpreter, PyBytes, PyTuple, readFile } from "../runtime/index.ts";

const INTERFACES = "/sys/class/net";
/** From 15 October 1582 to 1970, in the UUID's units of 100 ns. */
const EPOCH_OFFSET = 0x01b21dd213814000n;
/** Nothing keeps another process from making the same UUID, except the odds. */
const UNSAFE = -1;

/** The address of a network interface, on a host that lists them as Linux does. */
function hardwareAddress(): number[] | undefined {
  try {
    for (const { name } of interpreter().host.listDirectory(INTERFACES)) {
      const text = stringFromUnits(readFile(`${INTERFACES}/${name}/address`));
      const address = text.split(":").map((digits) => Number.parseInt(digits, 16));
      if (address.length === 6 && address.some((byte) => byte > 0)) return address;
    }
  } catch (error) {
    if (!(error instanceof HostError)) throw error;
  }
  return undefined;
}

export default defineModule("_uuid", "Time-based UUIDs.", (module) => {
  let node: number[] | null | undefined;
  let lastTime = 0n;

  module.values({ has_uuid_generate_time_safe: 1, has_stable_extractable_node: 0 });
  module.function("generate_time_safe() -- A UUID's bytes, and whether it is sure to be unique.", [], () => {
    const { host } = interpreter();
    const now = host.wallTimeNs() / 100n + EPOCH_OFFSET;
    lastTime = now > lastTime ? now : lastTime + 1n;
    const bytes = new Uint8Array(16);
    host.randomBytes(bytes);
    const fields = new DataView(bytes.buffer);
    fields.setUint32(0, Number(lastTime & 0xffffffffn));
    fields.setUint16(4, Number((lastTime >> 32n) & 0xffffn));
    fields.setUint16(6, Number(lastTime >> 48n) | 0x1000);
    bytes[8] = (bytes[8] & 0x3f) | 0x80;
    if (node === undefined) node = hardwareAddress() ?? null;
    // The multicast bit marks a node as random, since no interface's address has it.
    if (node === null) bytes[10] |= 1;
    else bytes.set(node, 10);
    return new PyTuple([new PyBytes(bytes), UNSAFE]);
  });
});
