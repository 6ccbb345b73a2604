import type { PosixCalls, User } from "../host/index.ts";
import {
  arg,
  defineModule,
  defineStructSequence,
  interpreter,
  keyError,
  OverflowError,
  PyList,
  reprText,
  strFromText,
  suppress,
  type Value,
} from "../runtime/index.ts";
import { osArg, posixCalls } from "./shared/os.ts";

const entry = defineStructSequence({
  name: "pwd.struct_passwd",
  doc: "One user's record.",
  fields: ["pw_name", "pw_passwd", "pw_uid", "pw_gid", "pw_gecos", "pw_dir", "pw_shell"],
});

function makeEntry({ name, password, uid, gid, comment, home, shell }: User): Value {
  return entry.create([strFromText(name), strFromText(password), uid, gid, ...[comment, home, shell].map(strFromText)]);
}

function users(): Pick<PosixCalls, "allUsers" | "findUser"> {
  const user = interpreter().host.sandbox?.user;
  if (user === undefined) return posixCalls();
  return { allUsers: () => [user], findUser: (key) => (key === user.uid || key === user.name ? user : undefined) };
}

export default defineModule("pwd", "The database of users.", (module) => {
  module.type(entry.type);
  module.function("getpwall() -- Every user.", [], () => new PyList(users().allUsers().map(makeEntry)));
  module.function("getpwuid(uidobj, /) -- The user with this id.", [arg.any], (value) => {
    const uid = suppress(OverflowError, () => osArg.uid(value, ""));
    const user = uid === undefined ? undefined : users().findUser(uid);
    if (user === undefined) throw keyError(`getpwuid(): uid not found${uid === undefined ? "" : `: ${uid}`}`);
    return makeEntry(user);
  });
  module.function("getpwnam(name, /) -- The user with this name.", [arg.str], (name) => {
    const user = users().findUser(osArg.text(name));
    if (user === undefined) throw keyError(strFromText(`getpwnam(): name not found: ${reprText(name)}`));
    return makeEntry(user);
  });
});
