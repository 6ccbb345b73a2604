import { errorCodes, errorNumber } from "../host/index.ts";
import { defineModule, PyDict } from "../runtime/index.ts";

export default defineModule("errno", "The system's error numbers; `errorcode` maps them back to names.", (module) => {
  const names = new PyDict();
  for (const code of errorCodes()) {
    module.value(code, errorNumber(code));
    if (!names.has(errorNumber(code))) names.set(errorNumber(code), code);
  }
  module.value("errorcode", names);
});
