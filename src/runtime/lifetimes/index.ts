export * from "./collection.ts";
export * from "./finalizers.ts";
export * from "./references.ts";
export * from "./weak-handle.ts";
