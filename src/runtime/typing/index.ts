export { genericBaseFor, genericType } from "./generic.ts";
export { makeGenericAlias } from "./generic-alias.ts";
export { makeNamespace, namespaceType } from "./namespace.ts";
export { makeInterpolation, makeTemplate } from "./template.ts";
export { makeTypeAlias, typeAliasType } from "./type-alias.ts";
export {
  isTypeParameter,
  makeParamSpec,
  makeTypeVar,
  makeTypeVarTuple,
  NoDefault,
  paramSpecArgsType,
  paramSpecKwargsType,
  paramSpecType,
  setTypeParameterDefault,
  typeVarTupleType,
  typeVarType,
} from "./type-parameters.ts";
export { unionOperator, unionType } from "./union.ts";
