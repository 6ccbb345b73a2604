"""Compares Taipan's compiler with that of the CPython 3.14 that runs this script, on every file under some folders.

usage: python3.14 compare_compiler.py FOLDER...

Taipan compiles each file and marshals the result. For each code object, the two must then agree on the signature and
the variables, on which line can follow which (so on every line event), and on where each operation is in the source.
"""

import dis
import marshal
import pathlib
import subprocess
import sys
import tempfile
import types
import warnings

TAIPAN = ["node", str(pathlib.Path(__file__).parents[2] / "bin/taipan.js")]
COMPILE = """
import marshal, sys, warnings
warnings.simplefilter("ignore")
with open(sys.argv[1], "wb") as output:
    for path in sys.stdin.read().splitlines():
        with open(path, "rb") as source:
            marshal.dump(marshal.dumps(compile(source.read(), path, "exec", dont_inherit=True)), output)
"""
ENDS = {"RETURN_VALUE", "RAISE_VARARGS", "RERAISE", "JUMP_FORWARD", "JUMP_BACKWARD", "JUMP_BACKWARD_NO_INTERRUPT"}
SILENT = {"END_FOR", "END_SEND", "END_ASYNC_FOR"}
# Constant folding may differ, so arithmetic and formatting are left out.
LOCATED = {
    *("CALL", "CALL_KW", "CALL_FUNCTION_EX", "LOAD_ATTR", "STORE_ATTR", "LOAD_GLOBAL", "LOAD_NAME", "STORE_SUBSCR"),
    *("COMPARE_OP", "CONTAINS_OP", "FOR_ITER", "RAISE_VARARGS", "IMPORT_NAME", "YIELD_VALUE", "LOAD_SUPER_ATTR"),
}


def successions(code):
    """The pairs of lines such that a tracer can be told of the second straight after the first."""
    instructions = list(dis.get_instructions(code))
    index_at = {instruction.start_offset: index for index, instruction in enumerate(instructions)}
    index_at |= {instruction.offset: index for index, instruction in enumerate(instructions)}
    handlers = dis.Bytecode(code).exception_entries
    pairs, seen = set(), set()
    pending = [(0, None, None), *((index_at[handler.target], None, "raise") for handler in handlers)]
    while pending:
        index, previous, reported = state = pending.pop()
        if state in seen:
            continue
        seen.add(state)
        instruction = instructions[index]
        line, name = instruction.positions.lineno, instruction.opname
        is_silent = name in SILENT or (name == "POP_ITER" and instructions[index - 1].opname == "END_FOR")
        if line is not None and line != previous and not is_silent:
            pairs.add((reported, line))
            reported = line
        if name not in ENDS:
            pending.append((index + 1, line, reported))
        if instruction.jump_target is not None and name != "END_ASYNC_FOR":
            pending.append((index_at[instruction.jump_target], line, reported))
    return pairs


def describe(code):
    return {
        "signature": {(code.co_flags, code.co_argcount, code.co_posonlyargcount, code.co_kwonlyargcount)},
        "variables": {*code.co_varnames, *(f"free {name}" for name in code.co_freevars)},
        "lines": successions(code),
        "positions": {(each.opname, *each.positions) for each in dis.get_instructions(code) if each.opname in LOCATED},
    }


def describe_all(code, found):
    merged = found.setdefault((code.co_qualname, code.co_firstlineno), {})
    for aspect, facts in describe(code).items():
        merged.setdefault(aspect, set()).update(facts)
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            describe_all(constant, found)
    return found


def compile_natively(paths):
    for path in paths:
        try:
            yield path, compile(path.read_bytes(), path, "exec", dont_inherit=True)
        except (SyntaxError, ValueError):
            pass


def main():
    warnings.simplefilter("ignore")
    expected = dict(compile_natively(sorted(path for top in sys.argv[1:] for path in pathlib.Path(top).rglob("*.py"))))
    compared = differing = 0
    with tempfile.NamedTemporaryFile() as output:
        subprocess.run([*TAIPAN, "-c", COMPILE, output.name], input="\n".join(map(str, expected)), text=True, check=True)
        for path, code in expected.items():
            ours = describe_all(marshal.loads(marshal.load(output.file)), {})
            for key, aspects in describe_all(code, {}).items():
                actual = ours.get(key, dict.fromkeys(aspects, set()))
                wrong = [aspect for aspect in aspects if aspects[aspect] != actual[aspect]]
                for aspect in wrong:
                    missing, extra = aspects[aspect] - actual[aspect], actual[aspect] - aspects[aspect]
                    print(f"{path}:{key[1]}: {key[0]}: {aspect}: lacks {list(missing)[:3]}, adds {list(extra)[:3]}")
                compared += 1
                differing += bool(wrong)
    print(f"{compared - differing} of {compared} code objects agree, in {len(expected)} files")
    sys.exit(differing > 0)


if __name__ == "__main__":
    main()
