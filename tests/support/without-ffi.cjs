// For `node --require`: hides koffi, and sets the platform to PRETEND_PLATFORM if there is one.
const Module = require("node:module");

const load = Module._load;
Module._load = (name, ...rest) => load(name === "koffi" ? "./not-installed" : name, ...rest);

// TypeScript's launcher picks a program by the platform.
if (process.env.PRETEND_PLATFORM && !process.argv[1]?.endsWith("tsc")) {
  Object.defineProperty(process, "platform", { value: process.env.PRETEND_PLATFORM });
}
