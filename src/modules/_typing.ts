import {
  arg,
  defineModule,
  genericType,
  NoDefault,
  paramSpecArgsType,
  paramSpecKwargsType,
  paramSpecType,
  typeAliasType,
  typeVarTupleType,
  typeVarType,
  unionType,
} from "../runtime/index.ts";

export default defineModule("_typing", "The primitives behind the typing module.", (module) => {
  module.function("_idfunc(x, /) -- Return the argument.", [arg.any], (value) => value);
  module.values({
    Generic: genericType(),
    NoDefault,
    ParamSpec: paramSpecType,
    ParamSpecArgs: paramSpecArgsType,
    ParamSpecKwargs: paramSpecKwargsType,
    TypeAliasType: typeAliasType,
    TypeVar: typeVarType,
    TypeVarTuple: typeVarTupleType,
    Union: unionType,
  });
});
