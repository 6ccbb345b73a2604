export * from "./census.ts";
export * from "./collection.ts";
export * from "./finalizers.ts";
export * from "./references.ts";
export * from "./twins.ts";
export * from "./weak-handle.ts";
