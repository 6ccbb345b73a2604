export * from "./descriptors.ts";
export { mayPause, mayPauseIn, perform, performCode, performMethod, stepsOfCall, stepsOfNext } from "./requests.ts";
export { exitThreads, giveTurns, recoverThreads, standInForMain, startThread } from "./scheduler.ts";
export * from "./state.ts";
export * from "./waiting.ts";
