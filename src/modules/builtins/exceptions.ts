import { exceptionGroupType, exceptionTypes, type ModuleBuilder, OSError } from "../../runtime/index.ts";

export function addExceptionBuiltins(module: ModuleBuilder): void {
  for (const type of exceptionTypes) module.type(type);
  module.type(exceptionGroupType());
  module.values({ EnvironmentError: OSError, IOError: OSError });
}
