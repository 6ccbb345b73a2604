import { defineModule, dictFromRecord } from "../runtime/index.ts";

export default defineModule("_sysconfig", "Build settings for sysconfig.", (module) => {
  module.function("config_vars() -- Return the settings that the interpreter itself knows.", [], () =>
    dictFromRecord({ Py_GIL_DISABLED: 0, Py_DEBUG: 0 }),
  );
});
