/** Context variables. */
import {
  addressText,
  arg,
  callVector,
  defineModule,
  defineType,
  equals,
  guardRepr,
  hashOf,
  isStr,
  type KeywordNames,
  keyError,
  LookupError,
  makeError,
  NotImplemented,
  PyIterator,
  PyObject,
  PyTuple,
  perform,
  reprText,
  runtimeError,
  type Steps,
  type Str,
  strFromText,
  threadState,
  typeError,
  unhashable,
  type Value,
  valueError,
} from "../runtime/index.ts";

class ContextVariable extends PyObject {
  constructor(
    readonly name: Str,
    readonly fallback: Value | undefined,
  ) {
    super();
  }
}

class Context extends PyObject {
  isEntered = false;
  /** Whether a copy or an iterator also holds `values`, which must then be copied before a change. */
  private isShared = true;

  constructor(public values: ReadonlyMap<ContextVariable, Value> = new Map()) {
    super();
  }

  /** Native code asks for the same variable again and again. */
  private recentVariable: ContextVariable | undefined = undefined;
  private recentValue: Value | undefined = undefined;

  recall(variable: ContextVariable): Value | undefined {
    if (variable !== this.recentVariable) {
      this.recentVariable = variable;
      this.recentValue = this.values.get(variable);
    }
    return this.recentValue;
  }

  snapshot(): ReadonlyMap<ContextVariable, Value> {
    this.isShared = true;
    return this.values;
  }

  methodSteps(name: string, args: Value[], names: KeywordNames): Steps | undefined {
    return name === "run" ? runSteps(this, args, names) : undefined;
  }

  assign(variable: ContextVariable, value: Value | undefined): void {
    const values = this.isShared ? new Map(this.values) : (this.values as Map<ContextVariable, Value>);
    if (value === undefined) values.delete(variable);
    else values.set(variable, value);
    this.values = values;
    this.recentVariable = undefined;
    this.isShared = false;
  }
}

class Token extends PyObject {
  isUsed = false;

  constructor(
    readonly context: Context,
    readonly variable: ContextVariable,
    readonly oldValue: Value | undefined,
  ) {
    super();
  }
}

/** The context of the running thread. */
const running = threadState(() => ({ context: new Context() }));

/** `variable.get()` for native code, with no default. */
export function contextValue(variable: Value): Value | undefined {
  return running().context.recall(variable as ContextVariable);
}

export function copyContext(): Value {
  return new Context(running().context.snapshot());
}

const variableType = defineType<ContextVariable>({
  name: "_contextvars.ContextVar",
  layout: ContextVariable,
  doc: "A variable that has a value of its own in each context.",
  slots: {
    repr: (self) =>
      guardRepr(self, "...", () => {
        const fallback = self.fallback === undefined ? "" : ` default=${reprText(self.fallback)}`;
        return strFromText(`<ContextVar name=${reprText(self.name)}${fallback} at ${addressText(self)}>`);
      }),
  },
  members(type) {
    type.new("(name, /, *, default=?)", [arg.any, arg.maybe], (_, name, fallback) => {
      if (!isStr(name)) throw typeError("context variable name must be a str");
      hashOf(name);
      return new ContextVariable(name, fallback);
    });
    type.member("name", (self) => self.name);
    type.method("get(default=?, /) -- Return the value in the current context.", [arg.maybe], (self, fallback) => {
      const value = running().context.values.get(self) ?? fallback ?? self.fallback;
      if (value === undefined) throw makeError(LookupError, self);
      return value;
    });
    type.method(
      "set(value, /) -- Set the value in the current context, and return a token for reset().",
      [arg.any],
      (self, value) => {
        const { context } = running();
        const token = new Token(context, self, context.values.get(self));
        context.assign(self, value);
        return token;
      },
    );
    type.method("reset(token, /) -- Undo the set() that returned the token.", [arg.any], reset);
    type.generic();
  },
});

function reset(variable: ContextVariable, token: Value): void {
  if (!(token instanceof Token)) throw typeError(`expected an instance of Token, got ${reprText(token)}`);
  if (token.isUsed) throw runtimeError(`${reprText(token)} has already been used once`);
  if (token.variable !== variable) throw valueError(`${reprText(token)} was created by a different ContextVar`);
  if (token.context !== running().context) throw valueError(`${reprText(token)} was created in a different Context`);
  token.isUsed = true;
  token.context.assign(variable, token.oldValue);
}

class Missing extends PyObject {}

const MISSING = new Missing();

defineType({ name: "Token.MISSING", layout: Missing, slots: { repr: () => "<Token.MISSING>" } });

const tokenType = defineType<Token>({
  name: "_contextvars.Token",
  layout: Token,
  doc: "Records the value that a context variable had before a set().",
  slots: {
    hash: unhashable,
    repr: (self) =>
      strFromText(`<Token${self.isUsed ? " used" : ""} var=${reprText(self.variable)} at ${addressText(self)}>`),
  },
  members(type) {
    type.new("(*args, **kwargs)", arg.vector, () => {
      throw runtimeError("Tokens can only be created by ContextVars");
    });
    type.value("MISSING", MISSING);
    type.property("var", (self) => self.variable);
    type.property("old_value", (self) => self.oldValue ?? MISSING);
    type.method("__enter__()", [], (self) => self);
    type.method("__exit__(type, val, tb, /) -- Reset the variable.", [arg.any, arg.any, arg.any], (self) =>
      reset(self.variable, self),
    );
    type.generic();
  },
});

class ContextIterator extends PyIterator {
  private index = 0;

  constructor(readonly items: readonly Value[]) {
    super();
  }

  override next(): Value | undefined {
    return this.items[this.index++];
  }
}

defineType<ContextIterator>({
  name: "_contextvars.context_iterator",
  layout: ContextIterator,
  slots: { length: (self) => self.items.length },
});

function asKey(key: Value): ContextVariable {
  if (key instanceof ContextVariable) return key;
  throw typeError(`a ContextVar key was expected, got ${reprText(key)}`);
}

function haveSameValues(a: Context, b: Context): boolean {
  const others = b.snapshot();
  if (a.values.size !== others.size) return false;
  return [...a.values].every(([key, value]) => others.has(key) && equals(value, others.get(key) as Value));
}

const contextType = defineType<Context>({
  name: "_contextvars.Context",
  layout: Context,
  doc: "A mapping from context variables to their values.",
  weakReferenceable: true,
  slots: {
    eq: (self, other) => (other instanceof Context ? haveSameValues(self, other) : NotImplemented),
    length: (self) => self.values.size,
    contains: (self, key) => self.values.has(asKey(key)),
    iter: (self) => new ContextIterator([...self.values.keys()]),
    getItem(self, key) {
      const value = self.values.get(asKey(key));
      if (value === undefined) throw keyError(key);
      return value;
    },
  },
  members(type) {
    type.new("(*args, **kwargs)", arg.vector, (_, args) => {
      if (args.length > 0) throw typeError("Context() does not accept any arguments");
      return new Context();
    });
    type.method(
      "get(key, default=None, /) -- Return the value of a variable, or the default.",
      [asKey, arg.any],
      (self, key, fallback) => self.values.get(key) ?? fallback,
    );
    type.method("keys() -- Return the variables.", [], (self) => new ContextIterator([...self.values.keys()]));
    type.method("values() -- Return the values.", [], (self) => new ContextIterator([...self.values.values()]));
    type.method(
      "items() -- Return the (variable, value) pairs.",
      [],
      (self) => new ContextIterator(Array.from(self.values, (entry) => new PyTuple(entry))),
    );
    type.method("copy() -- Return a shallow copy.", [], (self) => new Context(self.snapshot()));
    type.method("run(callable, /, *args, **kwargs) -- Make a call with this as the current context.", arg.vector, run);
  },
});

/** Makes the context current, and gives the way to undo that. */
function enter(context: Context, args: Value[], names: KeywordNames): () => void {
  if (args.length === names.length) throw typeError("run() missing 1 required positional argument");
  if (context.isEntered) throw runtimeError(`cannot enter context: ${reprText(context)} is already entered`);
  const state = running();
  const outer = state.context;
  state.context = context;
  context.isEntered = true;
  return () => {
    context.isEntered = false;
    state.context = outer;
  };
}

function run(context: Context, args: Value[], names: KeywordNames): Value {
  const leave = enter(context, args, names);
  try {
    return callVector(args[0], args.slice(1), names);
  } finally {
    leave();
  }
}

function* runSteps(context: Context, args: Value[], names: KeywordNames): Steps {
  const leave = enter(context, args, names);
  try {
    return yield* perform(args[0], args.slice(1), names);
  } finally {
    leave();
  }
}

export default defineModule("_contextvars", "Context variables.", (module) => {
  for (const type of [contextType, variableType, tokenType]) module.type(type);
  module.function("copy_context() -- Return a copy of the current context.", [], copyContext);
});
