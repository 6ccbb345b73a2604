import {
  arg,
  codeType,
  config,
  createNativeModule,
  defineModule,
  describeCompiledExtension,
  type FrozenModule,
  findFrozen,
  frozenCode,
  frozenModuleNames,
  frozenSwitch,
  getAttribute,
  type Int,
  importError,
  interpreter,
  isNativeModule,
  isStr,
  type ModuleBuilder,
  magicNumber,
  None,
  newModule,
  PyBytes,
  PyCode,
  PyList,
  PyModule,
  PyTuple,
  reprText,
  runtimeError,
  type Str,
  setUpNativeModule,
  strOf,
  textOf,
  typeError,
  typeName,
  usesFrozenByDefault,
  type Value,
} from "../runtime/index.ts";

/** Eight bytes that tell one source from another. Nothing relies on them being hard to forge. */
function hashSource(key: Int, source: Uint8Array): PyBytes {
  let low = Number(BigInt.asIntN(32, BigInt(key))) ^ 0x811c9dc5;
  let high = source.length;
  for (let index = 0; index < source.length; index++) {
    low = Math.imul(low ^ source[index], 0x01000193);
    high = Math.imul(high ^ (high >>> 15) ^ low, 0x2c1b3c6d);
  }
  return new PyBytes(new Uint8Array(Int32Array.of(low, high).buffer));
}

function createBuiltin(spec: Value): Value {
  const name = getAttribute(spec, "name");
  if (!isStr(name)) throw typeError(`name must be string, not ${typeName(name)}`);
  if (!isNativeModule(textOf(name))) return None;
  if (name !== "sys" && name !== "builtins") return createNativeModule(textOf(name));
  // The interpreter has one of each, so importing them afresh gives a copy.
  const copy = newModule(name);
  interpreter()[name].forEach((key, value) => {
    copy.instanceDict.set(key, value);
  });
  return copy;
}

function requireFrozen(name: Str): FrozenModule {
  const frozen = findFrozen(textOf(name));
  if (frozen === undefined) throw importError(`No such frozen object named ${reprText(name)}`, name);
  return frozen;
}

function refuseExtension(spec: Value): never {
  const [name, origin] = [getAttribute(spec, "name"), getAttribute(spec, "origin")];
  throw importError(describeCompiledExtension(textOf(strOf(origin))), name, origin);
}

function addImportLock(module: ModuleBuilder): void {
  let holds = 0;
  module.function("lock_held() -- Tell whether the import lock is held.", [], () => holds > 0);
  module.function("acquire_lock() -- Take the import lock.", [], () => {
    holds++;
  });
  module.function("release_lock() -- Release the import lock.", [], () => {
    if (holds === 0) throw runtimeError("not holding the import lock");
    holds--;
  });
}

function addFrozenFunctions(module: ModuleBuilder): void {
  module.function("is_frozen(name, /)", [arg.text], (name) => findFrozen(name) !== undefined);
  module.function("is_frozen_package(name, /)", [arg.str], (name) => requireFrozen(name).isPackage);
  module.function("get_frozen_object(name, data=None, /)", [arg.str, arg.any], (name) =>
    frozenCode(requireFrozen(name)),
  );
  module.function("find_frozen(name, /, *, withdata=False)", [arg.text, arg.bool], (name) => {
    const frozen = findFrozen(name);
    return frozen === undefined ? None : new PyTuple([None, frozen.isPackage, frozen.original]);
  });
  module.function("_frozen_module_names()", [], () => new PyList(frozenModuleNames()));
  module.function("_override_frozen_modules_for_tests(override, /)", [arg.int32], (override) => {
    frozenSwitch().isOn = override === 0 ? usesFrozenByDefault() : override > 0;
  });
}

export default defineModule("_imp", "What importlib needs from the interpreter.", (module) => {
  module.values({ check_hash_based_pycs: config().checkHashBasedPycs, pyc_magic_number_token: magicNumber() });
  addImportLock(module);
  addFrozenFunctions(module);
  module.function("is_builtin(name, /)", [arg.text], (name) =>
    name === "sys" || name === "builtins" ? -1 : Number(isNativeModule(name)),
  );
  module.function("create_builtin(spec, /)", [arg.any], createBuiltin);
  module.function("exec_builtin(mod, /)", [arg.any], (created) => {
    if (created instanceof PyModule) setUpNativeModule(created);
    return 0;
  });
  // Listing no suffix lets a package's pure-Python file win over the compiled one beside it.
  module.function("extension_suffixes()", [], () => new PyList([]));
  module.function("create_dynamic(spec, file=?, /)", [arg.any, arg.maybe], refuseExtension);
  module.function("exec_dynamic(mod, /)", [arg.any], () => 0);
  module.function("_fix_co_filename(code, path, /)", [arg.instance(codeType, PyCode), arg.str], (code, path) =>
    code.renameFile(path),
  );
  module.function("source_hash(key, source)", [arg.int, arg.bytes], hashSource);
});
