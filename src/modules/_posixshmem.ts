import { arg, defineModule } from "../runtime/index.ts";
import { osArg, posixCalls, withFilename } from "./shared/os.ts";

export default defineModule("_posixshmem", "Named shared memory.", (module) => {
  module.function(
    "shm_open(path, flags, mode=511) -- Open a shared memory object, and return its descriptor.",
    [osArg.path, arg.int32, arg.int32],
    ({ target, given }, flags, mode) =>
      withFilename(given, () => posixCalls().call("int shm_open(const char *, int, int)", target, flags, mode)),
  );
  module.function("shm_unlink(path, /) -- Remove a shared memory object's name.", [osArg.path], ({ target, given }) => {
    withFilename(given, () => posixCalls().call("int shm_unlink(const char *)", target));
  });
});
