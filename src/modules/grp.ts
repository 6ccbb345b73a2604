import type { Group } from "../host/index.ts";
import {
  arg,
  defineModule,
  defineStructSequence,
  keyError,
  PyList,
  reprText,
  strFromText,
  type Value,
} from "../runtime/index.ts";
import { osArg, posixCalls } from "./shared/os.ts";

const entry = defineStructSequence({
  name: "grp.struct_group",
  doc: "One group's record.",
  fields: ["gr_name", "gr_passwd", "gr_gid", "gr_mem"],
});

function makeEntry({ name, password, gid, members }: Group): Value {
  return entry.create([strFromText(name), strFromText(password), gid, new PyList(members.map(strFromText))]);
}

export default defineModule("grp", "The database of groups.", (module) => {
  module.type(entry.type);
  module.function("getgrall() -- Every group.", [], () => new PyList(posixCalls().allGroups().map(makeEntry)));
  module.function("getgrgid(id) -- The group with this id.", [osArg.gid], (gid) => {
    const group = posixCalls().findGroup(gid);
    if (group === undefined) throw keyError(`getgrgid(): gid not found: ${gid}`);
    return makeEntry(group);
  });
  module.function("getgrnam(name) -- The group with this name.", [arg.str], (name) => {
    const group = posixCalls().findGroup(osArg.text(name));
    if (group === undefined) throw keyError(strFromText(`getgrnam(): name not found: ${reprText(name)}`));
    return makeEntry(group);
  });
});
