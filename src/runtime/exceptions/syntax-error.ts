/** `SyntaxError`. */
import {
  arg,
  isStr,
  type PyException,
  PySyntaxError,
  type Str,
  strFromText,
  textOf,
  toArray,
  typeError,
  type Value,
} from "../core/index.ts";
import { addFields, fieldText, implementWithFields, storeArguments } from "./fields.ts";

const DETAILS = ["filename", "lineno", "offset", "text", "end_lineno", "end_offset", "_metadata"];
const REQUIRED_DETAILS = 4;

implementWithFields(PySyntaxError, {
  doc: "The source is not valid Python.",
  slots: { str: message },
  members(type) {
    addFields(type, "msg", ...DETAILS, "print_file_and_line");
    type.init("(*args, **kwargs)", arg.vector, (self, args, names) => {
      storeArguments(self, args, names);
      if (args.length > 0) self.setField("msg", args[0]);
      if (args.length === 2) readDetails(self, toArray(args[1]));
    });
  },
});

function readDetails(self: PyException, details: Value[]): void {
  const given = details.length;
  if (given < REQUIRED_DETAILS || given > DETAILS.length) {
    const limit = given < REQUIRED_DETAILS ? `least ${REQUIRED_DETAILS}` : `most ${DETAILS.length}`;
    throw typeError(`function takes at ${limit} arguments (${given} given)`);
  }
  for (const [index, name] of DETAILS.entries()) self.setField(name, details[index]);
  if (given === REQUIRED_DETAILS + 1) throw typeError("end_offset must be provided when end_lineno is provided");
}

function message(self: PyException): Str {
  const place: string[] = [];
  const filename = self.field("filename");
  if (isStr(filename)) place.push(textOf(filename).slice(textOf(filename).lastIndexOf("/") + 1));
  const line = self.field("lineno");
  if (typeof line === "number" || typeof line === "bigint") place.push(`line ${line}`);
  const text = fieldText(self, "msg");
  return strFromText(place.length === 0 ? text : `${text} (${place.join(", ")})`);
}
