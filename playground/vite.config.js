// A worker can wait for `input()` only on a cross-origin isolated page.
const headers = { "Cross-Origin-Opener-Policy": "same-origin", "Cross-Origin-Embedder-Policy": "require-corp" };

export default { base: "./", server: { headers }, preview: { headers } };
