// Turns esbuild's ES module output into a chunk: one function that takes the loader and returns the exports.
//
// Imported names become locals that are never reassigned, which V8 folds into optimised code as constants.
// CommonJS output would read each through a getter. The price is that an exported `let` is not live.

const IMPORT = /^import (?:([^;"]+?) from )?"(chunk|external):([^"]+)";\n/gm;
const EXPORT_ALL = /^export \* from "chunk:([^"]+)";\n/gm;
const EXPORT_LIST = /^export \{([^}]*)\};\s*$(?![\s\S])/m;

/** "a, b as c" gives [["a", "a"], ["b", "c"]]. */
function parseNames(list) {
  return list
    .split(",")
    .map((item) => item.trim().split(" as "))
    .filter(([name]) => name)
    .map(([name, alias = name]) => [name, alias]);
}

/** The [exported name, local name] pairs of an import clause; "*" stands for the whole module. */
function parseClause(clause) {
  const named = parseNames(clause.match(/\{([^}]*)\}/)?.[1] ?? "");
  const others = parseNames(clause.replace(/\{[^}]*\}/, ""));
  return [...named, ...others.map(([name, alias]) => [name === "*" ? "*" : "default", alias])];
}

function declareImports(sources) {
  const lines = [];
  for (const [index, { kind, name, bindings }] of [...sources.values()].entries()) {
    const holder = `$module${index}`;
    lines.push(`var ${holder} = ${kind === "chunk" ? "$load" : "require"}(${JSON.stringify(name)});`);
    for (const [exported, local] of bindings) {
      const whole = exported === "*" || (exported === "default" && kind === "external");
      lines.push(`var ${local} = ${whole ? holder : `${holder}.${exported}`};`);
    }
  }
  return lines.join(" ");
}

/** Returns the chunk's code, the names it exports, and the names it takes from each other chunk. */
export function link(moduleCode) {
  const sources = new Map();
  const reexported = [];
  let exported = [];
  const body = moduleCode
    .replace(IMPORT, (_, clause = "", kind, name) => {
      if (!sources.has(name)) sources.set(name, { kind, name, bindings: [] });
      sources.get(name).bindings.push(...parseClause(clause));
      return "";
    })
    .replace(EXPORT_ALL, (_, name) => {
      reexported.push(name);
      return "";
    })
    .replace(EXPORT_LIST, (_, list) => {
      exported = parseNames(list);
      return "";
    });
  const fields = [
    ...reexported.map((name) => `...$load(${JSON.stringify(name)})`),
    ...exported.map(([local, name]) => (local === name ? name : `${name}: ${local}`)),
  ];
  const imports = {};
  for (const { kind, name, bindings } of sources.values()) {
    if (kind === "chunk") imports[name] = [...new Set(bindings.map(([imported]) => imported))];
  }
  const header = `(function ($load, require, $url) { "use strict"; ${declareImports(sources)}`;
  const code = `${header}\n${body}return { ${fields.join(", ")} };\n})\n`;
  return { code, imports, reexported, exports: exported.map(([, name]) => name) };
}
