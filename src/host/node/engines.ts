/** Bun and Deno offer Node's API, but not what lies under it. */
export const ENGINE: "node" | "bun" | "deno" = process.versions.bun ? "bun" : process.versions.deno ? "deno" : "node";
