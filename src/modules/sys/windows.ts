/** What `sys` has, and lacks, on Windows. */
import {
  defineStructSequence,
  interpreter,
  type ModuleBuilder,
  PYTHON_VERSION,
  PyTuple,
  type Value,
} from "../../runtime/index.ts";

const VER_PLATFORM_WIN32_NT = 2;
const [VER_NT_WORKSTATION, VER_NT_SERVER] = [1, 3];

const windowsVersion = defineStructSequence({
  name: "sys.getwindowsversion",
  doc: "The version of Windows.",
  // biome-ignore format: a table
  fields: [
    "major", "minor", "build", "platform", "service_pack", "service_pack_major", "service_pack_minor", "suite_mask",
    "product_type", "platform_version",
  ],
  length: 5,
  sealed: true,
});

function readVersion(): Value {
  const { release, version } = interpreter().host.systemName();
  const numbers = release.split(".").map(Number);
  const product = version.includes("Server") ? VER_NT_SERVER : VER_NT_WORKSTATION;
  return windowsVersion.create([...numbers, VER_PLATFORM_WIN32_NT, "", 0, 0, 0, product, new PyTuple(numbers)]);
}

export function addWindowsAttributes(module: ModuleBuilder): void {
  if (interpreter().host.platform !== "win32") return;
  module.values({ winver: `${PYTHON_VERSION.major}.${PYTHON_VERSION.minor}`, _vpath: "", dllhandle: 0 });
  module.function("getwindowsversion() -- Return the version of Windows.", [], readVersion);
  module.module.instanceDict.delete("abiflags");
}
