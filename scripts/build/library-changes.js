// The only changes that Taipan makes to CPython's library, each where a module takes for granted that it is on CPython.
// docs/compatibility.md lists them. None moves a line, so tracebacks agree with CPython's source.

export const LIBRARY_CHANGES = {
  // The name is otherwise "CPython" for whatever is not PyPy or Jython, and that sends packages to the C API.
  "platform.py": [{ from: "name = 'CPython'", to: "name = 'Taipan' if compiler.startswith('Taipan') else 'CPython'" }],
  // There is no os.fork, which the two other start methods need.
  "multiprocessing/context.py": [
    { from: "'fork': ForkContext(),", to: "# Taipan cannot fork," },
    { from: "'forkserver': ForkServerContext(),", to: "# so it has no fork server either." },
    {
      from: "if reduction.HAVE_SEND_HANDLE and sys.platform != 'darwin':",
      to: "if 'forkserver' in _concrete_contexts:",
    },
  ],
};

export function applyChanges(name, text) {
  for (const { from, to } of LIBRARY_CHANGES[name]) {
    const parts = text.split(from);
    if (parts.length !== 2) throw new Error(`${name} no longer has this text exactly once: ${from}`);
    text = parts.join(to);
  }
  return text;
}
