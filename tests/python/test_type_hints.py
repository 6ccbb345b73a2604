import abc
import contextvars
import types
import typing
import unittest


class Aliases(unittest.TestCase):
    def test_substitution(self):
        def scope[T, *Ts, **P]():
            return T, Ts, P

        T, Ts, P = scope()
        self.assertEqual(dict[str, list[T]][int], dict[str, list[int]])
        self.assertEqual(tuple[T, *Ts][int, str, bytes], tuple[int, str, bytes])
        self.assertEqual(dict[T, P].__parameters__, (T, P))
        with self.assertRaisesRegex(TypeError, r"Too many arguments for list\[T\]; actual 2, expected 1"):
            list[T][int, str]

    def test_unions_ignore_order_and_repeats(self):
        self.assertEqual(repr(int | None | list[str] | int), "int | None | list[str]")
        self.assertEqual({int | str: 1}[typing.Union[str, int]], 1)
        self.assertIs(int | int, int)

    def test_alias_value_is_lazy(self):
        type Later = Defined
        Defined = int
        self.assertIs(Later.__value__, int)


class Templates(unittest.TestCase):
    def test_concatenation_joins_the_text_between(self):
        value = 1
        joined = t"a{value!r:>4}b" + t"c{value}"
        self.assertEqual(joined.strings, ("a", "bc", ""))
        self.assertEqual(repr(joined.interpolations[0]), "Interpolation(1, 'value', 'r', '>4')")


class Namespaces(unittest.TestCase):
    def test_repr_of_a_cycle(self):
        namespace = types.SimpleNamespace({"a": 1})
        namespace.b = namespace
        self.assertEqual(repr(namespace), "namespace(a=1, b=namespace(...))")


class AbstractClasses(unittest.TestCase):
    def test_registration_overturns_a_cached_refusal(self):
        class Shape(abc.ABC):
            pass

        self.assertNotIsInstance(1, Shape)
        Shape.register(int)
        self.assertIsInstance(1, Shape)
        self.assertIsInstance(True, Shape)


class Contexts(unittest.TestCase):
    def test_copies_are_independent(self):
        variable = contextvars.ContextVar("variable", default=0)
        with variable.set(1):
            copy = contextvars.copy_context()
            variable.set(2)
            self.assertEqual(copy[variable], 1)
            copy.run(variable.set, 3)
            self.assertEqual(variable.get(), 2)
        self.assertEqual((variable.get(), copy[variable]), (0, 3))
