import { CACHE_TAG, defineModule, dictFromRecord, interpreter } from "../runtime/index.ts";

/** Other systems read these from `_sysconfigdata`. */
const WINDOWS = { EXT_SUFFIX: `.${CACHE_TAG}.pyd`, SOABI: CACHE_TAG };

export default defineModule("_sysconfig", "Build settings for sysconfig.", (module) => {
  module.function("config_vars() -- Return the settings that the interpreter itself knows.", [], () =>
    dictFromRecord({ Py_GIL_DISABLED: 0, Py_DEBUG: 0, ...(interpreter().host.platform === "win32" && WINDOWS) }),
  );
});
