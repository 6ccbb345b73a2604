import { arg, defineModule, dictType, PyDict, PyList, typeError, type Value } from "../../runtime/index.ts";
import { callableProxyType, makeProxy, proxyType } from "./proxy.ts";
import { referenceType, WeakReference } from "./reference.ts";
import { pointersTo } from "./referent.ts";

export { referenceType };

export default defineModule("_weakref", "Weak references.", (module) => {
  module.values({
    ref: referenceType,
    ReferenceType: referenceType,
    ProxyType: proxyType,
    CallableProxyType: callableProxyType,
  });
  module.function(
    "proxy(object, callback=None, /) -- Return a stand-in that does not keep the object alive.",
    [arg.any, arg.any],
    makeProxy,
  );
  module.function(
    "getweakrefs(object, /) -- Return the weak references and proxies to an object.",
    [arg.any],
    (object) => new PyList(pointersTo(object)),
  );
  module.function(
    "getweakrefcount(object, /) -- Count the weak references and proxies to an object.",
    [arg.any],
    (object) => pointersTo(object).length,
  );
  module.function(
    "_remove_dead_weakref(dct, key, /) -- Delete the key if its value is a dead reference.",
    [arg.instance(dictType, PyDict), arg.any],
    (dict, key) => removeIfDead(dict, key),
  );
});

function removeIfDead(dict: PyDict, key: Value): void {
  const index = dict.indexOf(key);
  if (index < 0) return;
  const reference = dict.values[index];
  if (!(reference instanceof WeakReference)) throw typeError("not a weakref");
  if (reference.target.isDead) dict.deleteAt(index);
}
