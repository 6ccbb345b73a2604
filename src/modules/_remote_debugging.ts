import { arg, defineModule, defineStructSequence, notImplementedError } from "../runtime/index.ts";

const frameInfo = defineStructSequence({
  name: "_remote_debugging.FrameInfo",
  doc: "One frame of a stack.",
  fields: ["filename", "lineno", "funcname"],
});

// CPython reads another process's stacks out of its memory, which a JavaScript engine's layout does not allow. The
// module exists because `python -m asyncio` imports it before starting its prompt.
export default defineModule("_remote_debugging", "Looking into another Python process.", (module) => {
  module.type(frameInfo.type);
  module.function("RemoteUnwinder(*args, **kwargs) -- Not available.", arg.vector, () => {
    throw notImplementedError("Taipan cannot inspect another process");
  });
});
