export type { Image } from "./image.ts";
export { packedVolume } from "./packed-volume.ts";
export { connectToPage, startWebWorker } from "./web-worker.ts";
