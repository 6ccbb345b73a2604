export * from "./descriptors.ts";
export { perform, performMethod } from "./requests.ts";
export { exitThreads, recoverThreads, startThread, threadFrames } from "./scheduler.ts";
export * from "./state.ts";
export * from "./waiting.ts";
