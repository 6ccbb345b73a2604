export * from "./descriptors.ts";
export { perform, performCode, performMethod } from "./requests.ts";
export { exitThreads, giveTurns, recoverThreads, standInForMain, startThread, threadFrames } from "./scheduler.ts";
export * from "./state.ts";
export * from "./waiting.ts";
