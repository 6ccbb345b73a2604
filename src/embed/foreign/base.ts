/** The wrapper of a JavaScript object. It imports nothing of this layer, so that it loads before its subclasses. */
import { bareType, objectType, PyObject, type PyType } from "../../runtime/index.ts";

export class Foreign extends PyObject {
  /** @param owner The object that a function was read from, which becomes its `this`. */
  constructor(
    readonly target: object,
    readonly owner: object | undefined,
  ) {
    super();
  }
}

export class ForeignFunction extends Foreign {}

/** objects.ts gives it its behaviour. */
export const foreignType: PyType = bareType("JavaScriptObject", Foreign, objectType);
foreignType.moduleName = "taipan";
