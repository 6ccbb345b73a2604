import { defineModule } from "../../runtime/index.ts";
import { addConfiguration, addConstants } from "./attributes.ts";
import { addFrameFunctions, addLimitFunctions, addObjectFunctions } from "./functions.ts";
import { addAsyncHooks, addAuditFunctions, addReplaceableHooks } from "./hooks.ts";
import { addTracing } from "./tracing.ts";
import { addWindowsAttributes } from "./windows.ts";

export default defineModule("sys", "The interpreter's own settings, hooks and state.", (module) => {
  addConstants(module);
  addConfiguration(module);
  addFrameFunctions(module);
  addLimitFunctions(module);
  addObjectFunctions(module);
  addReplaceableHooks(module);
  addAuditFunctions(module);
  addAsyncHooks(module);
  addTracing(module);
  addWindowsAttributes(module);
});
