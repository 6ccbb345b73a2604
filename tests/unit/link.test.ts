import assert from "node:assert/strict";
import { test } from "node:test";
import { link } from "../../scripts/build/link.js";

function evaluate(code, chunks = {}, externals = {}) {
  return new Function(`return ${link(code).code}`)()(
    (name) => chunks[name],
    (name) => externals[name],
  );
}

test("every form of import becomes a local", () => {
  const code = `import first, {
  a,
  b as c
} from "chunk:one";
import * as all from "chunk:one";
import fs from "external:node:fs";
var seen = [first, a, c, all.b, fs.name];
export {
  seen as default
};
`;
  const exported = evaluate(code, { one: { default: 0, a: 1, b: 2 } }, { "node:fs": { name: "fs" } });
  assert.deepEqual(exported, { default: [0, 1, 2, 2, "fs"] });
  assert.deepEqual(link(code).imports, { one: ["a", "b", "default", "*"] });
});

test("text that looks like an import or an export stays text", () => {
  const code = "var text = `\nimport os\nexport { x };\n`;\nexport {\n  text\n};\n";
  assert.equal(evaluate(code).text, "\nimport os\nexport { x };\n");
});

test("a chunk passes on the exports of another", () => {
  assert.deepEqual(evaluate('export * from "chunk:one";\n', { one: { a: 1 } }), { a: 1 });
});
