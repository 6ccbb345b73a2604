/** The data in `sys`. */
import { nativeModuleNames } from "../../host/assets.ts";
import {
  CACHE_TAG,
  config,
  DEFAULT_MAX_STR_DIGITS,
  defineStructSequence,
  type Flags,
  fullVersion,
  HASH_MODULUS,
  installationPrefix,
  interpreter,
  libraryFolder,
  ModuleBuilder,
  makeNamespace,
  None,
  newModule,
  PYTHON_VERSION,
  PyDict,
  PyFloat,
  PyList,
  PyTuple,
  strFromText,
  type Value,
} from "../../runtime/index.ts";
import { standardModuleNames } from "./module-names.ts";

// biome-ignore format: a table
const FLAG_NAMES = [
  "debug", "inspect", "interactive", "optimize", "dont_write_bytecode", "no_user_site", "no_site",
  "ignore_environment", "verbose", "bytes_warning", "quiet", "hash_randomization", "isolated", "dev_mode", "utf8_mode",
  "warn_default_encoding", "safe_path", "int_max_str_digits", "gil", "thread_inherit_context", "context_aware_warnings",
] as const;

const flagsType = defineStructSequence({
  name: "sys.flags",
  doc: "The settings that the command line and the environment gave.",
  fields: FLAG_NAMES,
  length: FLAG_NAMES.indexOf("gil"),
  sealed: true,
});

const versionInfo = defineStructSequence({
  name: "sys.version_info",
  doc: "A version, in parts.",
  fields: ["major", "minor", "micro", "releaselevel", "serial"],
  sealed: true,
});

const floatInfo = defineStructSequence({
  name: "sys.float_info",
  doc: "The range and precision of floats.",
  // biome-ignore format: a table
  fields: [
    "max", "max_exp", "max_10_exp", "min", "min_exp", "min_10_exp", "dig", "mant_dig", "epsilon", "radix", "rounds",
  ],
});

const intInfo = defineStructSequence({
  name: "sys.int_info",
  doc: "How ints are stored, and the limits on converting them to text.",
  fields: ["bits_per_digit", "sizeof_digit", "default_max_str_digits", "str_digits_check_threshold"],
});

const hashInfo = defineStructSequence({
  name: "sys.hash_info",
  doc: "The parameters of hashing.",
  fields: ["width", "modulus", "inf", "nan", "imag", "algorithm", "hash_bits", "seed_bits", "cutoff"],
});

const threadInfo = defineStructSequence({
  name: "sys.thread_info",
  doc: "How threads are implemented.",
  fields: ["name", "lock", "version"],
});

export const SMALLEST_MAX_STR_DIGITS = 640;

const FINAL_RELEASE = 0xf0;

export function makeFlags(flags: Flags): Value {
  return flagsType.create(FLAG_NAMES.map((name) => (name === "gil" ? None : flags[name])));
}

function makeHashInfo(): Value {
  return hashInfo.create([64, HASH_MODULUS, 314159, 0, 1000003, "siphash13", 64, 128, 0]);
}

function makeFloatInfo(): Value {
  const [largest, smallest, epsilon] = [Number.MAX_VALUE, 2 ** -1022, Number.EPSILON].map((x) => new PyFloat(x));
  return floatInfo.create([largest, 1024, 308, smallest, -1021, -307, 15, 53, epsilon, 2, 1]);
}

/** `sys._jit` is about CPython's own just-in-time compiler, which is not here. */
function makeJitModule(): Value {
  const jit = new ModuleBuilder("sys._jit", newModule("sys._jit"));
  for (const name of ["is_available", "is_enabled", "is_active"]) jit.function(`${name}()`, [], () => false);
  return jit.module;
}

export function addConstants(module: ModuleBuilder): void {
  const { major, minor, micro } = PYTHON_VERSION;
  const version = versionInfo.create([major, minor, micro, "final", 0]);
  const hexversion = (major << 24) | (minor << 16) | (micro << 8) | FINAL_RELEASE;
  module.values({
    version: fullVersion(),
    version_info: version,
    hexversion,
    implementation: makeNamespace({
      name: "taipan",
      cache_tag: CACHE_TAG,
      version,
      hexversion,
      supports_isolated_interpreters: false,
    }),
    api_version: 1013,
    abiflags: "",
    _framework: "",
    _git: new PyTuple(["Taipan", "", ""]),
    copyright:
      "Copyright (c) 2026 The Taipan authors.\n\nCopyright (c) 2001 Python Software Foundation.\nAll Rights Reserved.",
    platform: interpreter().host.platform,
    byteorder: "little",
    maxsize: 2n ** 63n - 1n,
    maxunicode: 0x10ffff,
    float_repr_style: "short",
    float_info: makeFloatInfo(),
    int_info: intInfo.create([30, 4, DEFAULT_MAX_STR_DIGITS, SMALLEST_MAX_STR_DIGITS]),
    hash_info: makeHashInfo(),
    thread_info: threadInfo.create(["pthread-stubs", None, None]),
    builtin_module_names: new PyTuple(nativeModuleNames(interpreter().host.platform).toSorted()),
    stdlib_module_names: standardModuleNames(),
    _jit: makeJitModule(),
  });
}

function textList(texts: readonly string[]): PyList {
  return new PyList(texts.map(strFromText));
}

function makeXOptions(options: readonly string[]): PyDict {
  const dict = new PyDict();
  for (const option of options) {
    const [name, value] = option.split(/=(.*)/s);
    dict.setName(name, value === undefined ? true : strFromText(value));
  }
  return dict;
}

export function addConfiguration(module: ModuleBuilder): void {
  const { flags, argv, originalArgv, executable, searchPath, warnOptions, xOptions, cachePrefix } = config();
  const { virtualEnvironment } = config();
  for (const name of ["prefix", "exec_prefix"]) {
    module.value(name, strFromText(virtualEnvironment?.prefix ?? installationPrefix()));
    module.value(`base_${name}`, strFromText(installationPrefix()));
  }
  module.values({
    flags: makeFlags(flags),
    argv: textList(argv),
    orig_argv: textList(originalArgv),
    executable: strFromText(executable),
    _base_executable: strFromText(virtualEnvironment?.baseExecutable ?? executable),
    warnoptions: textList(warnOptions),
    _xoptions: makeXOptions(xOptions),
    dont_write_bytecode: flags.dont_write_bytecode > 0,
    pycache_prefix: cachePrefix === undefined ? None : strFromText(cachePrefix),
    platlibdir: "lib",
    _stdlib_dir: strFromText(libraryFolder()),
    _home: None,
    modules: interpreter().modules,
    path: textList([...searchPath, libraryFolder()]),
    meta_path: new PyList([]),
    path_hooks: new PyList([]),
    path_importer_cache: new PyDict(),
  });
}
