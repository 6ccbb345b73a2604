/** The environment, and facts about the machine. */
import { errorText, type Host, HostError } from "../../host/index.ts";
import { allocateBytes } from "../../io/index.ts";
import {
  arg,
  audit,
  config,
  defineStructSequence,
  type ModuleBuilder,
  PyBytes,
  PyDict,
  strFromText,
  valueError,
} from "../../runtime/index.ts";
import { fromOsText, osArg } from "../shared/os.ts";

const unameResult = defineStructSequence({
  name: "posix.uname_result",
  doc: "What os.uname() returns.",
  fields: ["sysname", "nodename", "release", "version", "machine"],
});

export function addEnvironmentFunctions(module: ModuleBuilder, host: Host): void {
  function readEnvironment(): PyDict {
    const variables = new PyDict();
    for (const [name, value] of host.environment()) variables.set(fromOsText(name, true), fromOsText(value, true));
    return variables;
  }

  module.value("environ", readEnvironment());
  module.type(unameResult.type);
  module.function("_create_environ() -- The environment as it is now.", [], readEnvironment);
  module.function("putenv(name, value, /) -- Set an environment variable.", [osArg.text, osArg.text], (name, value) => {
    if (name.includes("=")) throw valueError("illegal environment variable name");
    audit("os.putenv", fromOsText(name, true), fromOsText(value, true));
    if (name === "") throw new HostError("EINVAL");
    host.setEnv(name, value);
  });
  module.function("unsetenv(name, /) -- Remove an environment variable.", [osArg.text], (name) => {
    audit("os.unsetenv", fromOsText(name, true));
    if (name === "" || name.includes("=")) throw new HostError("EINVAL");
    host.unsetEnv(name);
  });
  module.function("strerror(code, /) -- The message for an error number.", [arg.int32], errorText);
  module.function("getpid() -- This process's id.", [], () => host.pid);
  module.function("cpu_count() -- How many processors the machine has.", [], () =>
    config().cpuCount > 0 ? config().cpuCount : host.cpuCount(),
  );
  module.function("uname() -- The names of the system and the machine.", [], () => {
    const { system, node, release, version, machine } = host.systemName();
    return unameResult.create([system, node, release, version, machine].map(strFromText));
  });
  module.function("urandom(size, /) -- Random bytes fit for cryptography.", [arg.size], (size) => {
    if (size < 0) throw valueError("negative argument not allowed");
    const bytes = allocateBytes(size);
    host.randomBytes(bytes);
    return new PyBytes(bytes);
  });
}
