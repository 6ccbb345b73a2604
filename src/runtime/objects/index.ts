import "./object-type.ts";
import "./singletons.ts";

export { familyOf, subclassesOf } from "./class-changes.ts";
export { buildClass } from "./class-creation.ts";
export { idOf } from "./identity.ts";
export { inheritedAttribute, superInMethod, superType } from "./super.ts";
export { fullNameOf, storeInClass } from "./type-type.ts";
