"""The data model: attributes, descriptors, metaclasses and operators, also while hot code has them cached."""

import copy
import collections
import unittest

HOT = 1500


def settled(read):
    """The one value that `read` gives when it is called often."""
    (value,) = {read() for _ in range(HOT)}
    return value


class Attributes(unittest.TestCase):
    def test_a_later_property_hides_the_instances_own_value(self):
        class Point:
            def __init__(self):
                self.x = "own"

        point = Point()
        read = lambda: point.x
        self.assertEqual(settled(read), "own")
        Point.x = property(lambda self: "property")
        self.assertEqual(settled(read), "property")
        del Point.x
        self.assertEqual(settled(read), "own")

    def test_changes_to_a_base_reach_subclasses(self):
        class Base:
            limit = 1

        class Child(Base):
            pass

        class Replacement:
            limit = 3

        child = Child()
        read = lambda: (Child.limit, child.limit)
        self.assertEqual(settled(read), (1, 1))
        Base.limit = 2
        self.assertEqual(settled(read), (2, 2))
        Child.__bases__ = (Replacement,)
        self.assertEqual(settled(read), (3, 3))

    def test_a_value_whose_class_becomes_a_descriptor(self):
        class Field:
            pass

        class Record:
            field = Field()

        record = Record()
        read = lambda: record.field
        self.assertIsInstance(settled(read), Field)
        Field.__get__ = lambda *_: "computed"
        self.assertEqual(settled(read), "computed")

    def test_the_dict_is_live_ordered_and_can_be_shared(self):
        class Bag:
            pass

        first, second = Bag(), Bag()
        first.b, first.a, first.c = 1, 2, 3
        del first.b
        first.b = 4
        second.__dict__ = first.__dict__
        second.d = 5
        vars(first)["a"] = 6
        self.assertEqual((list(vars(first).items()), second.a), ([("a", 6), ("c", 3), ("b", 4), ("d", 5)], 6))

    def test_slots(self):
        class Slim:
            __slots__ = ("x", "__hidden")

        class Roomy(Slim):
            pass

        slim, roomy = Slim(), Roomy()
        self.assertRaises(AttributeError, getattr, slim, "x")
        self.assertRaises(AttributeError, setattr, slim, "y", 1)
        roomy.x, roomy.y, roomy._Slim__hidden = 1, 2, 3
        clone = copy.copy(roomy)
        self.assertEqual((vars(clone), clone.x, clone._Slim__hidden), ({"y": 2}, 1, 3))

    def test_built_in_types_are_immutable(self):
        self.assertRaisesRegex(TypeError, "immutable type 'int'", setattr, int, "x", 1)
        self.assertRaises(TypeError, object.__setattr__, int, "x", 1)
        self.assertRaises(TypeError, setattr, 1, "__class__", bool)


class Creation(unittest.TestCase):
    def test_hooks_run_in_order(self):
        log = []

        class Meta(type):
            @classmethod
            def __prepare__(cls, name, bases, **options):
                log.append("prepare")
                return {"given": 1}

            def __init__(cls, *args, **options):
                log.append("init")

        class Named:
            def __set_name__(self, owner, name):
                log.append(name)

        class Base:
            def __init_subclass__(cls, flavour):
                log.append(flavour)

        class Made(Base, metaclass=Meta, flavour="mint"):
            field = Named()
            log.append(given)

        self.assertEqual(log, ["prepare", 1, "field", "mint", "init"])

    def test_super_follows_the_c3_order(self):
        class A:
            def path(self):
                return "A"

        class B(A):
            def path(self):
                return "B" + super().path()

        class C(A):
            def path(self):
                return "C" + super().path()

        class D(B, C):
            pass

        self.assertEqual(settled(lambda: (D().path(), B().path())), ("BCA", "BA"))
        self.assertRaisesRegex(TypeError, "consistent method resolution", type, "E", (A, B), {})
        self.assertRaisesRegex(TypeError, "lay-out conflict", type, "E", (int, str), {})

    def test_a_hot_constructor_sees_a_new_metaclass_call(self):
        class Meta(type):
            pass

        class Thing(metaclass=Meta):
            def __init__(self):
                self.ready = True

        make = lambda: getattr(Thing(), "ready", "replaced")
        self.assertIs(settled(make), True)
        Meta.__call__ = lambda cls: None
        self.assertEqual(settled(make), "replaced")


class Operators(unittest.TestCase):
    def test_a_subclass_on_the_right_goes_first(self):
        class Number(int):
            def __radd__(self, other):
                return "reflected"

            def __gt__(self, other):
                return "mirrored"

        self.assertEqual(settled(lambda: (1 + Number(2), 1 < Number(0), Number(2) + 1)), ("reflected", "mirrored", 3))

    def test_in_place_on_a_list_subclass(self):
        class Items(list):
            def __add__(self, other):
                return "added"

        items = alias = Items([1])
        items += [2]
        self.assertEqual((alias, items is alias, items + [], 2 * items), ([1, 2], True, "added", [1, 2, 1, 2]))

    def test_defining_eq_removes_hash(self):
        class Equal:
            def __eq__(self, other):
                return True

        self.assertFalse(Equal() != 1)
        self.assertRaisesRegex(TypeError, "unhashable type: 'Equal'", hash, Equal())

    def test_a_computed_float_keeps_its_identity(self):
        for step in range(HOT):
            nan = step * float("inf") * 0.0
            alias = nan
            self.assertTrue(alias is nan and [nan] == [alias])


class Corners(unittest.TestCase):
    def test_flags_name_the_built_in_base(self):
        bases = int, list, tuple, bytes, str, dict, ValueError, type, float
        self.assertEqual([type("C", (base,), {}).__flags__ >> 24 for base in bases], [1, 2, 4, 8, 16, 32, 64, 128, 0])

    def test_slot_wrappers_are_documented(self):
        self.assertIn("value-self", int.__rsub__.__doc__)
        self.assertIn("len(self)", [].__len__.__doc__)

    def test_a_mixin_leaves_a_builtin_bases_dict_alone(self):
        class Mixin:
            pass

        class Meta(Mixin, type):
            pass

        made = Meta("Made", (), {"x": 1})
        self.assertEqual(made.__dict__["x"], 1)
        self.assertRaises((AttributeError, TypeError), vars(Mixin)["__dict__"].__set__, made, {})

    def test_mro_may_assign_the_bases_again(self):
        seen, redirects = [], []

        class Meta(type):
            def mro(cls):
                seen.append(cls.__mro__)
                if redirects:
                    cls.__bases__ = redirects.pop()
                return super().mro()

        first, asked, final = (type(name, (type("Root", (), {}),), {}) for name in "ABC")
        made = Meta("Made", (first,), {})
        redirects.append((final,))
        made.__bases__ = (asked,)
        self.assertIsNone(seen[0])
        self.assertEqual([base.__subclasses__() for base in (asked, final)], [[], [made]])
        self.assertIs(made.__mro__[1], final)

    def test_a_comparison_that_cannot_be_fetched_declines(self):
        class Shy:
            __eq__ = property(lambda self: self.missing)

        self.assertIs(Shy() == Shy(), False)

    def test_builtin_types(self):
        self.assertIsInstance(vars(str)["maketrans"], staticmethod)
        self.assertRaises(TypeError, copy.copy, vars(dict)["fromkeys"])
        self.assertRaisesRegex(TypeError, "^int expected at most 2 arguments, got 3$", int, "1", 2, 3)
        self.assertRaisesRegex(TypeError, "^expected 1 or 2 arguments, got 0$", (2).__pow__)
        self.assertEqual((2**70).__sizeof__(), int.__basicsize__ + 3 * int.__itemsize__)

    def test_builtins_may_be_any_mapping(self):
        namespace = {"__builtins__": collections.UserDict(__import__=lambda name, *rest: name.upper())}
        exec("import spam", namespace)
        self.assertEqual(namespace["spam"], "SPAM")


if __name__ == "__main__":
    unittest.main()
