import { arg, defineModule, readableBytes } from "../../runtime/index.ts";
import { Input } from "./input.ts";
import { Loader } from "./loader.ts";
import { pickleBufferType } from "./pickle-buffer.ts";
import { dump, picklerType, saveSettings, writeMethodOf } from "./pickler.ts";
import { pickleState } from "./state.ts";
import { LOAD_CONVERTERS, LOAD_PARAMETERS, loadSettings, unpicklerType } from "./unpickler.ts";

const SAVE_PARAMETERS = "protocol=None, *, fix_imports=True, buffer_callback=None";

export default defineModule("_pickle", "The native implementation of the pickle module.", (module) => {
  const { PickleError, PicklingError, UnpicklingError } = pickleState();
  for (const type of [PickleError, PicklingError, UnpicklingError, picklerType, unpicklerType, pickleBufferType])
    module.type(type);
  module.function(
    `dump(obj, file, ${SAVE_PARAMETERS}) -- Write the pickle of an object to a binary file.`,
    [arg.any, arg.any, arg.any, arg.bool, arg.any],
    (object, file, ...settings) => void dump(object, saveSettings(...settings), writeMethodOf(file)),
  );
  module.function(
    `dumps(obj, ${SAVE_PARAMETERS}) -- Return the pickle of an object.`,
    [arg.any, arg.any, arg.bool, arg.any],
    (object, ...settings) => dump(object, saveSettings(...settings)).take(),
  );
  module.function(
    `load(file, ${LOAD_PARAMETERS}) -- Read one pickle from a binary file and return its object.`,
    LOAD_CONVERTERS,
    (file, ...settings) => new Loader(Input.fromFile(file), loadSettings(...settings)).load(),
  );
  module.function(
    `loads(data, /, ${LOAD_PARAMETERS}) -- Return the object of a pickle.`,
    LOAD_CONVERTERS,
    (data, ...settings) => new Loader(new Input(readableBytes(data)), loadSettings(...settings)).load(),
  );
});
