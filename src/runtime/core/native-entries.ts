/** Turns the declaration of a built-in into its two general entries. Runs on the first call, not at start-up. */
import { arg, type Converter } from "./parameters.ts";
import { bindToSignature, countError, type Signature } from "./signature.ts";
import type { CallPlan, ParameterPlan, PositionalEntry, ReceiverCheck, VectorEntry } from "./tailored-entries.ts";
import { type KeywordNames, NO_KEYWORDS, None, type Value } from "./values.ts";

type Body = CallPlan["body"];
type Reader = (value: Value | undefined) => unknown;

export interface Entries {
  readonly call: PositionalEntry;
  readonly callVector: VectorEntry;
}

export function planParameters(
  signature: Signature,
  converters: readonly Converter<unknown>[],
): CallPlan["parameters"] {
  if (converters === arg.vector) return undefined;
  return signature.parameters.map(({ fallback }, index) => {
    const isAfterRest = signature.hasRest && index >= signature.maxPositional;
    const convert = converters[isAfterRest ? index + 1 : index] ?? arg.any;
    const label = argumentLabel(signature, index);
    return { convert, label, fallback: fallback === undefined ? undefined : convert(fallback, label) };
  });
}

export function buildEntries({ signature, parameters, body, receiver }: CallPlan): Entries {
  if (parameters === undefined) {
    const callVector = forwardingEntry(body, receiver);
    return { call: (...args) => callVector(args, NO_KEYWORDS), callVector };
  }
  const readers = parameters.map(reader);
  const callVector = bindingEntry(signature, readers, body, receiver);
  const call = fixedEntry(signature, readers, body, receiver) ?? ((...args) => callVector(args, NO_KEYWORDS));
  return { call, callVector };
}

function reader({ convert, label, fallback }: ParameterPlan): Reader {
  if (convert === arg.any) return (value) => value ?? fallback;
  return (value) => (value === undefined ? fallback : convert(value, label));
}

function argumentLabel({ name, parameters, positionalOnly, style }: Signature, index: number): string {
  if (index >= positionalOnly) return `${name}() argument '${parameters[index].name}'`;
  const isOnlyArgument = parameters.length === 1 && parameters[0].isRequired && style === "function";
  return isOnlyArgument ? `${name}() argument` : `${name}() argument ${index + 1}`;
}

function forwardingEntry(body: Body, receiver: ReceiverCheck | undefined): VectorEntry {
  if (receiver === undefined) return (args, names) => body(args, names) ?? None;
  return (args, names) => body(receiver(firstPositional(args, names)), args.slice(1), names) ?? None;
}

function firstPositional(args: Value[], names: KeywordNames): Value | undefined {
  return args.length > names.length ? args[0] : undefined;
}

function bindingEntry(
  signature: Signature,
  readers: Reader[],
  body: Body,
  receiver: ReceiverCheck | undefined,
): VectorEntry {
  return (args, names) => {
    const converted: unknown[] = receiver ? [receiver(firstPositional(args, names))] : [];
    const { named, rest, restKeywords } = bindToSignature(signature, args, converted.length, names);
    for (let i = 0; i < signature.maxPositional; i++) converted.push(readers[i](named[i]));
    if (signature.hasRest) converted.push(rest);
    for (let i = signature.maxPositional; i < readers.length; i++) converted.push(readers[i](named[i]));
    if (restKeywords) converted.push(restKeywords);
    return body(...converted) ?? None;
  };
}

/** An entry that builds no array. */
function fixedEntry(
  signature: Signature,
  parameterReaders: Reader[],
  body: Body,
  receiver: ReceiverCheck | undefined,
): PositionalEntry | undefined {
  const needsKeyword = signature.parameters.slice(signature.maxPositional).some((parameter) => parameter.isRequired);
  if (signature.hasRest || signature.hasRestKeywords || needsKeyword) return undefined;
  const readers = receiver ? [receiver, ...parameterReaders] : parameterReaders;
  const skipped = receiver ? 1 : 0;
  const min = signature.minPositional + skipped;
  const max = signature.maxPositional + skipped;
  const refuse = (given: number, first: Value | undefined): never => {
    receiver?.(first);
    throw countError(signature, given - skipped);
  };
  const [read0, read1, read2, read3] = readers;
  switch (readers.length) {
    case 1:
      return function (a) {
        if (arguments.length < min || arguments.length > max) refuse(arguments.length, a);
        return body(read0(a)) ?? None;
      };
    case 2:
      return function (a, b) {
        if (arguments.length < min || arguments.length > max) refuse(arguments.length, a);
        return body(read0(a), read1(b)) ?? None;
      };
    case 3:
      return function (a, b, c) {
        if (arguments.length < min || arguments.length > max) refuse(arguments.length, a);
        return body(read0(a), read1(b), read2(c)) ?? None;
      };
    case 4:
      return function (a, b, c, d) {
        if (arguments.length < min || arguments.length > max) refuse(arguments.length, a);
        return body(read0(a), read1(b), read2(c), read3(d)) ?? None;
      };
    default:
      return (...args) => {
        if (args.length < min || args.length > max) refuse(args.length, args[0]);
        return body(...readers.map((read, index) => read(args[index]))) ?? None;
      };
  }
}
