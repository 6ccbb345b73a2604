import { defineModule } from "../../runtime/index.ts";
import { nodeClasses } from "./classes.ts";

export { isAstObject, treeFromPython } from "./from-python.ts";
export { optimizeTree } from "./optimize.ts";
export { treeToPython } from "./to-python.ts";

export default defineModule("_ast", "The classes of Python's syntax tree.", (module) => {
  const classes = nodeClasses();
  module.type(classes.base);
  module.values({
    PyCF_ALLOW_TOP_LEVEL_AWAIT: 0x2000,
    PyCF_ONLY_AST: 0x400,
    PyCF_TYPE_COMMENTS: 0x1000,
    PyCF_OPTIMIZED_AST: 0x8400,
  });
  for (const type of classes.byName.values()) module.type(type);
});
