"""Code objects as values: taking them apart, putting them together, and carrying them elsewhere."""

import dis
import inspect
import io
import marshal
import sys
import types
import unittest

FIELDS = (
    "argcount posonlyargcount kwonlyargcount nlocals stacksize flags code consts names varnames filename name qualname "
    "firstlineno linetable exceptiontable freevars cellvars"
).split()


def sample(a, /, b=2, *rest, key, **others):
    "Its docstring."
    try:
        return [a + n for n in rest], lambda: b, len(others) / key
    except ZeroDivisionError:
        return "none"


def function_of(code):
    function = types.FunctionType(code, globals(), None, (2,))
    return function(1, 2, 3, key=0), function(1, 2, 3, key=2, other=0)[::2]


class Fields(unittest.TestCase):
    def test_the_constructor_takes_every_field(self):
        code = types.CodeType(*(getattr(sample.__code__, f"co_{name}") for name in FIELDS))
        self.assertEqual(code, sample.__code__)
        self.assertEqual(hash(code), hash(sample.__code__))
        self.assertEqual(function_of(code), ("none", ([4], 0.5)))

    def test_variables(self):
        code = sample.__code__
        self.assertEqual(code.co_varnames, ("a", "b", "key", "rest", "others", "n"))
        self.assertEqual((code.co_cellvars, code.co_names), (("b",), ("len", "ZeroDivisionError")))
        self.assertEqual(code.co_consts[0], "Its docstring.")

    def test_replacing_constants_and_names(self):
        code = sample.__code__
        constants = tuple("other" if constant == "none" else constant for constant in code.co_consts)
        replaced = code.replace(co_consts=constants, co_names=("bool", "ArithmeticError"))
        self.assertEqual(function_of(replaced), ("other", ([4], 0.5)))
        self.assertNotEqual(replaced, code)

    def test_replacing_instructions(self):
        code = (lambda a, b: a + b).__code__
        [addition] = (each for each in dis.get_instructions(code) if each.opname == "BINARY_OP")
        data = bytearray(code.co_code)
        data[addition.offset + 1] = 5
        self.assertEqual(types.FunctionType(code.replace(co_code=bytes(data)), {})(6, 7), 42)

    def test_parts_that_do_not_fit(self):
        for changes in [{"co_code": b"x"}, {"co_nlocals": 99}, {"co_argcount": 99}, {"co_firstlineno": -1}]:
            with self.subTest(changes), self.assertRaises(ValueError):
                sample.__code__.replace(**changes)

    def test_equal_constants_of_other_types_differ(self):
        codes = [compile(text, "", "eval") for text in ["(1,)", "(1.0,)", "(True,)", "(0.0,)", "(-0.0,)"]]
        self.assertEqual([codes.count(code) for code in codes], [1] * 5)

    def test_marshal(self):
        data = marshal.dumps([sample.__code__, "others", sample.__code__])
        for first, name, second in marshal.loads(data), marshal.load(io.BytesIO(data)):
            self.assertEqual((first, name), (sample.__code__, "others"))
            self.assertIs(first, second)
            self.assertEqual(function_of(first), ("none", ([4], 0.5)))

    def test_positions(self):
        code = compile("first(\n  second.third)", "", "eval")
        places = {each.argval: tuple(each.positions) for each in dis.get_instructions(code)}
        self.assertEqual((places["first"], places["third"]), ((1, 1, 0, 5), (2, 2, 2, 14)))

    def test_closure_variables(self):
        hidden = 1
        found = inspect.getclosurevars(lambda: (hidden, FIELDS, len, missing))
        self.assertEqual(found, ({"hidden": 1}, {"FIELDS": FIELDS}, {"len": len}, {"missing"}))

    def test_stack_effects(self):
        effects = [dis.stack_effect(dis.opmap[name], arg) for name, arg in [("CALL", 2), ("BUILD_MAP", 3), ("COPY", 2)]]
        self.assertEqual(effects, [-3, -5, 1])


@unittest.skipUnless(sys.implementation.name == "taipan", "CPython trusts bytecode")
class Verification(unittest.TestCase):
    def run_instructions(self, *instructions):
        data = bytes(byte for name, arg in [("RESUME", 0), *instructions] for byte in (dis.opmap[name], arg))
        return types.FunctionType((lambda a=0: None).__code__.replace(co_code=data), {}, None, (5,))()

    def test_well_formed_code_runs(self):
        self.assertEqual(self.run_instructions(("LOAD_FAST", 0), ("BUILD_LIST", 1), ("RETURN_VALUE", 0)), [5])

    def test_malformed_code_is_refused(self):
        end = ("RETURN_VALUE", 0)
        for problem, instructions in [
            ("stack underflow", [end]),
            ("out of range", [("LOAD_CONST", 9), end]),
            ("past its end", [("LOAD_FAST", 0)]),
            ("no instruction", [("JUMP_FORWARD", 9)]),
            ("null where a value", [("PUSH_NULL", 0), ("BUILD_LIST", 1), end]),
            ("outside a generator", [("LOAD_FAST", 0), ("YIELD_VALUE", 0), end]),
            ("wrong kind", [("LOAD_DEREF", 0), end]),
            ("wrong kind", [("LOAD_FAST", 0), ("COPY", 1), ("LIST_APPEND", 1), end]),
        ]:
            with self.subTest(problem), self.assertRaisesRegex(SystemError, problem):
                self.run_instructions(*instructions)

    def test_an_unchecked_load_of_an_unbound_variable(self):
        with self.assertRaises(UnboundLocalError):
            self.run_instructions(("DELETE_FAST", 0), ("LOAD_FAST", 0), ("RETURN_VALUE", 0))


if __name__ == "__main__":
    unittest.main()
