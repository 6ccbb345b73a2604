import {
  arg,
  callVector,
  defineModule,
  equals,
  errorFrom,
  hooks,
  interpreter,
  interpreterState,
  isCallable,
  type KeywordNames,
  reprText,
  typeError,
  type Value,
} from "../runtime/index.ts";

interface Callback {
  readonly callee: Value;
  readonly args: Value[];
  readonly names: KeywordNames;
}

/** In the order of registration. They outlive the module, which a program may import afresh. */
const registered = interpreterState(() => new Set<Callback>());

function runCallbacks(): void {
  for (const { callee, args, names } of [...registered()].reverse()) {
    const error = errorFrom(() => callVector(callee, args, names));
    if (error === undefined) continue;
    let message = "Exception ignored in atexit callback";
    errorFrom(() => {
      message += ` ${reprText(callee)}`;
    });
    interpreter().reportUnraisable(error, message);
  }
  registered().clear();
}

export default defineModule("atexit", "Functions to call when the interpreter ends.", (module) => {
  hooks().runExitFunctions = runCallbacks;
  module.function(
    "register(func, /, *args, **kwargs) -- Call func(*args, **kwargs) at exit, and return func.",
    arg.vector,
    (all, names) => {
      if (all.length === names.length) throw typeError("register() takes at least 1 argument (0 given)");
      const [callee, ...args] = all;
      if (!isCallable(callee)) throw typeError("the first argument must be callable");
      registered().add({ callee, args, names });
      return callee;
    },
  );
  module.function("unregister(func, /) -- Cancel every call of func at exit.", [arg.any], (callee) => {
    for (const callback of [...registered()]) {
      if (equals(callee, callback.callee)) registered().delete(callback);
    }
  });
  module.function("_run_exitfuncs() -- Call the registered functions now, and forget them.", [], runCallbacks);
  module.function("_clear() -- Forget the registered functions.", [], () => registered().clear());
  module.function("_ncallbacks() -- Return how many functions are registered.", [], () => registered().size);
});
