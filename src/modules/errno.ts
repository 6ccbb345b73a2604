import { errorNumbers } from "../host/index.ts";
import { defineModule, PyDict } from "../runtime/index.ts";

export default defineModule("errno", "The system's error numbers; `errorcode` maps them back to names.", (module) => {
  const names = new PyDict();
  for (const [name, errno] of errorNumbers()) {
    module.value(name, errno);
    if (!names.has(errno)) names.set(errno, name);
  }
  module.value("errorcode", names);
});
