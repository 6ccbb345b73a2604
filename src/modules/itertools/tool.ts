import {
  defineType,
  type Layout,
  type PyIterator,
  type PyType,
  type Slots,
  type TypeBuilder,
} from "../../runtime/index.ts";

/** Declares one of the module's iterator types. All can be subclassed. */
export function defineTool<Self extends PyIterator>(
  name: string,
  layout: Layout<Self>,
  doc: string,
  members: (type: TypeBuilder<Self>) => void,
  slots?: Partial<Slots<Self>>,
): PyType {
  return defineType({ name: `itertools.${name}`, layout, doc, subclassable: true, members, slots });
}
