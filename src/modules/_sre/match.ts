import {
  arg,
  defineType,
  hasIndex,
  indexError,
  None,
  PyDict,
  PyObject,
  PyTuple,
  reprText,
  strFromText,
  type TypeBuilder,
  toIndex,
  typeError,
  type Value,
} from "../../runtime/index.ts";
import type { Cursor } from "./compiled.ts";
import type { Captures } from "./engine/input.ts";
import { compileTemplate } from "./template.ts";

export class PyMatch extends PyObject {
  constructor(
    readonly cursor: Cursor,
    readonly captures: Captures,
  ) {
    super();
  }

  groupNumber(key: Value): number {
    const { groupCount, groupIndex } = this.cursor.pattern;
    const entry = hasIndex(key) ? key : groupIndex.size > 0 ? groupIndex.get(key) : undefined;
    const number = entry === undefined ? -1 : toIndex(entry);
    if (number < 0 || number > groupCount) throw indexError("no such group");
    return number as number;
  }

  text(group: number, fallback: Value): Value {
    return this.cursor.subject.group(this.captures, group) ?? fallback;
  }

  startOf(group: number): number {
    return group === 0 ? this.captures.start : this.captures.spans[2 * group];
  }

  endOf(group: number): number {
    return group === 0 ? this.captures.end : this.captures.spans[2 * group + 1];
  }

  spanOf(group: number): PyTuple {
    return new PyTuple([this.startOf(group), this.endOf(group)]);
  }
}

function groupOf(self: PyMatch, key: Value): Value {
  return self.text(self.groupNumber(key), None);
}

function addMethods(type: TypeBuilder<PyMatch>): void {
  type.method("group(*args) -- What a group matched; a tuple for several groups.", arg.vector, (self, keys, names) => {
    if (names.length > 0) throw typeError("Match.group() takes no keyword arguments");
    return keys.length > 1 ? new PyTuple(keys.map((key) => groupOf(self, key))) : groupOf(self, keys[0] ?? 0);
  });
  type.method("groups(default=None) -- What each group matched, from group 1 on.", [arg.any], (self, fallback) => {
    const texts: Value[] = [];
    for (let group = 1; group <= self.cursor.pattern.groupCount; group++) texts.push(self.text(group, fallback));
    return new PyTuple(texts);
  });
  type.method("groupdict(default=None) -- What each named group matched.", [arg.any], (self, fallback) => {
    const texts = new PyDict();
    self.cursor.pattern.groupIndex.forEach((name, group) => {
      texts.set(name, self.text(self.groupNumber(group), fallback));
    });
    return texts;
  });
  type.method("start(group=0, /) -- Where the group starts.", [arg.any], (self, key) =>
    self.startOf(self.groupNumber(key)),
  );
  type.method("end(group=0, /) -- Where the group ends.", [arg.any], (self, key) => self.endOf(self.groupNumber(key)));
  type.method("span(group=0, /) -- The group's start and end.", [arg.any], (self, key) =>
    self.spanOf(self.groupNumber(key)),
  );
  type.method("expand(template) -- Fill in a template, as sub() does.", [arg.any], ({ cursor, captures }, text) => {
    const parts: Value[] = [];
    compileTemplate(cursor.pattern, text).expand(cursor.pattern, cursor.subject, captures, parts);
    return parts.length === 1 ? parts[0] : cursor.subject.join(parts);
  });
  type.method("__copy__()", [], (self) => self);
  type.method("__deepcopy__(memo, /)", [arg.any], (self) => self);
}

export const matchType = defineType<PyMatch>({
  name: "re.Match",
  layout: PyMatch,
  doc: "The result of a successful match. It is always true.",
  slots: {
    getItem: groupOf,
    repr: (self) => {
      const shown = Array.from(reprText(self.text(0, None)).slice(0, 100))
        .slice(0, 50)
        .join("");
      return strFromText(`<re.Match object; span=(${self.startOf(0)}, ${self.endOf(0)}), match=${shown}>`);
    },
  },
  members(type) {
    addMethods(type);
    type.member("string", (self) => self.cursor.subject.object);
    type.member("re", (self) => self.cursor.pattern);
    type.member("pos", (self) => self.cursor.start);
    type.member("endpos", (self) => self.cursor.end);
    type.property("lastindex", (self) => self.captures.lastGroup || None);
    type.property("lastgroup", (self) => self.cursor.pattern.groupNames[self.captures.lastGroup] ?? None);
    type.property("regs", (self) => {
      return new PyTuple(Array.from({ length: self.cursor.pattern.groupCount + 1 }, (_, group) => self.spanOf(group)));
    });
    type.generic();
  },
});
