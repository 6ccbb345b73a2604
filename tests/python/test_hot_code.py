"""Code behaves the same once it is hot: functions written into their callers, and fused generator expressions."""

import math
import sys
import traceback
import unittest

HOT = range(3000)


def names_in_traceback(action, *args):
    try:
        action(*args)
    except Exception as error:
        return type(error), [entry.name for entry in traceback.extract_tb(error.__traceback__)[1:]]
    raise AssertionError("nothing was raised")


class Vector:
    def __init__(self, x, y=0.5):
        self.x = x
        self.y = y

    def __sub__(self, other):
        if not isinstance(other, Vector):
            return NotImplemented
        return Vector(self.x - other.x, self.y - other.y)

    def __getitem__(self, index):
        return self.y if index else self.x

    @property
    def length(self):
        return math.sqrt(self.x * self.x + self.y * self.y)


class SmallFunctions(unittest.TestCase):
    def test_an_error_shows_the_callee(self):
        def ratio(a, b):
            return a / b

        def caller(b):
            return ratio(1, b) + 1

        for _ in HOT:
            caller(2)
        self.assertEqual(names_in_traceback(caller, 0), (ZeroDivisionError, ["caller", "ratio"]))

    def test_a_store_happens_once_when_a_later_step_is_unusual(self):
        def bump(vector, amount):
            vector.x += 1
            vector.y = vector.y * amount

        vector = Vector(0, 1)
        for amount in [1] * 3000 + [10**30, 0.5, True]:
            bump(vector, amount)
        self.assertEqual((vector.x, vector.y), (3003, 5e29))

    def test_a_store_is_seen_by_a_later_read(self):
        def exchange(a, b, items):
            a.x = items[0]
            items[0] = b.x + 1
            return items[0]

        vector, items = Vector(0), [0]
        self.assertEqual([exchange(vector, vector, items) for _ in HOT], list(range(1, 3001)))

    def test_stores_follow_the_branch(self):
        def route(vector, n):
            if n % 2:
                vector.x = n
            elif n % 3:
                vector.y = n
            return n

        vector = Vector(0)
        for n in HOT:
            route(vector, n)
        self.assertEqual((vector.x, vector.y), (2999, 2998))

    def test_an_initialiser_starts_from_a_blank_instance(self):
        class Counted:
            count = 0

            def __init__(self, size):
                self.count += 1
                self.size = size + 1

        made = [Counted(size) for size in [1] * 3000 + [2**53 - 1, 0.5]]
        self.assertEqual({instance.count for instance in made}, {1})
        self.assertEqual([instance.size for instance in made[-2:]], [2**53, 1.5])

    def test_changes_to_the_callee_take_effect(self):
        def scale(x, factor=2):
            return x * factor

        results = []
        for n in HOT:
            if n == 2000:
                scale.__defaults__ = (3,)
            if n == 2500:
                scale.__code__ = (lambda x, factor: -factor).__code__
            results.append(scale(1))
        self.assertEqual(results, [2] * 2000 + [3] * 500 + [-3] * 500)

    def test_closures_of_one_definition_keep_their_own_cells(self):
        def adder(amount):
            return lambda x: x + amount

        adders = [adder(1), adder(0.5), adder(10**20)]
        self.assertEqual([adders[n // 1000](1) for n in HOT], [2] * 1000 + [1.5] * 1000 + [10**20 + 1] * 1000)

    def test_operators_and_properties(self):
        class Reflecting(Vector):
            def __rsub__(self, other):
                return "reflected"

        def difference(a, b):
            return a - b

        for n in HOT:
            self.assertEqual(difference(Vector(3, 4.5), Vector(0)).length + Vector(n)[0], 5.0 + n)
        self.assertEqual(difference(Vector(1), Reflecting(1)), "reflected")
        self.assertRaisesRegex(TypeError, "unsupported operand", difference, Vector(1), 1)

    def test_super_follows_the_class_of_the_instance(self):
        class Base:
            def name(self):
                return "base"

        class Left(Base):
            def name(self):
                return super().name()

        class Right(Base):
            def name(self):
                return "right"

        class Both(Left, Right):
            pass

        left, both = Left(), Both()
        self.assertEqual({(left.name(), both.name()) for _ in HOT}, {("base", "right")})
        Base.name = lambda self: "patched"
        del Right.name
        self.assertEqual({(left.name(), both.name()) for _ in HOT}, {("patched", "patched")})

    def test_a_profiler_sees_the_call(self):
        def leaf(x):
            return x + 1

        def caller():
            return leaf(1)

        for _ in HOT:
            caller()
        calls = []
        sys.setprofile(lambda frame, event, arg: event == "call" and calls.append(frame.f_code.co_name))
        caller()
        sys.setprofile(None)
        self.assertEqual(calls, ["caller", "leaf"])


class Numbers(unittest.TestCase):
    def test_built_ins_at_their_edges(self):
        def convert(x):
            return int(x), round(x), math.floor(x), abs(x), float(x), max(x, 1.5)

        for _ in HOT:
            convert(2.25)
        self.assertEqual(repr(convert(-0.5)), "(0, 0, -1, 0.5, -0.5, 1.5)")
        self.assertEqual(convert(1e20)[:3], (10**20,) * 3)
        self.assertRaises(OverflowError, convert, math.inf)

    def test_math_errors(self):
        def apply(x):
            return math.sqrt(x) + math.log(x) + math.exp(x)

        for _ in HOT:
            apply(2.0)
        for x, error in (-1.0, ValueError), (0.0, ValueError), (1000.0, OverflowError):
            self.assertRaises(error, apply, x)

    def test_int_operators_at_their_edges(self):
        def apply(a, b):
            return a % b, a // b, a << abs(b), a >> abs(b), a & b, a ^ b, ~a, a**2

        cases = [(a, b) for a in (-(2**53) + 1, -7, 0, 2**31, 2**53 - 1, 2**64) for b in (-33, -3, 1, 30, 31, 70)]
        cold = [eval(f"({a}) % {b}, ({a}) // {b}, ({a}) << {abs(b)}, ({a}) >> {abs(b)}, {a} & {b}, {a} ^ {b}, ~{a}, ({a})**2") for a, b in cases]
        for _ in HOT:
            apply(9, 2)
        for _ in range(50):
            self.assertEqual([apply(a, b) for a, b in cases], cold)

    def test_remainders_of_large_products(self):
        def step(x, factor, modulus):
            return (x * factor + 12345) % modulus, x * factor & 0xFFFFFFFFFF

        x = 1
        for n in HOT:
            factor, modulus = 2**53 - 1 - n * 7919, (2**31, 10**9 + 7, 2**53 - 111, 3, -97)[n // 600]
            product = int.__mul__(x, factor)
            x, masked = step(x, factor, modulus)
            self.assertEqual((x, masked), (divmod(product + 12345, modulus)[1], divmod(product, 2**40)[1]))


class GeneratorArguments(unittest.TestCase):
    def test_each_consumer(self):
        def consume(items, step):
            return (
                sum(x * step for x in items),
                any(x > step for x in items),
                all(x for x in items),
                min(x for x in items),
                max(-x for x in items if x),
                sorted(-x for x in items),
                tuple(x + y for x in items for y in range(2) if x > 1),
                set(x % 2 for x in items),
                "-".join(str(x) for x in items),
            )

        for _ in HOT:
            result = consume([0, 1, 2], 2)
        self.assertEqual(result, (6, False, False, 0, -1, [-2, -1, 0], (2, 3), {0, 1}, "0-1-2"))
        self.assertEqual(consume((0.5, 1), 0.5), (0.75, True, True, 0.5, -0.5, [-1, -0.5], (), {0.5, 1}, "0.5-1"))
        self.assertRaisesRegex(ValueError, r"min\(\) iterable argument is empty", consume, [], 1)

    def test_a_sum_that_outgrows_its_type(self):
        def total(items):
            return sum(x for x in items)

        for _ in HOT:
            total([1, 2])
        self.assertEqual(total([2**53 - 1, 2, 1, -(2**53)]), 2)
        self.assertEqual(repr(total([1, 0.1, 1, 0.2, True, 1j, 1])), repr(sum([1, 0.1, 1, 0.2, True, 1j, 1])))

    def test_any_stops_at_the_first(self):
        for _ in HOT:
            items = iter([0, 1, 2])
            self.assertTrue(any(x for x in items))
            self.assertEqual(next(items), 2)

    def test_tracebacks_tell_who_raised(self):
        def total(items):
            return sum(x and x * 2 for x in items)

        for _ in HOT:
            total([1, 2])
        self.assertEqual(names_in_traceback(total, [{1}]), (TypeError, ["total", "<genexpr>"]))
        self.assertEqual(names_in_traceback(total, ["a"]), (TypeError, ["total"]))
        self.assertEqual(names_in_traceback(total, None), (TypeError, ["total"]))

    def test_stop_iteration_does_not_escape(self):
        def take(iterator):
            return list(next(iterator) for _ in range(2))

        for _ in HOT:
            take(iter("ab"))
        self.assertRaisesRegex(RuntimeError, "generator raised StopIteration", take, iter("a"))

    def test_closures_and_assignment_expressions(self):
        def build(n):
            functions = list((lambda: x + n) for x in range(2) if (last := x) >= 0)
            return [function() for function in functions], last, sum(sum(y for y in range(x)) for x in range(4))

        self.assertEqual([build(n) for n in HOT], [([n + 1, n + 1], 1, 4) for n in HOT])

    def test_range_zip_and_enumerate_as_sources(self):
        def measure(a, b, range=range, zip=zip, total=sum):
            return (
                total(x * y for x, y in zip(a, b)),
                max(i * x for i, x in enumerate(a)),
                min(i - 2 for i in range(len(a), 0, -1)),
            )

        for _ in HOT:
            self.assertEqual(measure([1.5, 2.0], (2, 0.25, 7)), (3.5, 2.0, -1))
        self.assertEqual(measure([1, 2**60], iter([3, 1])), (2**60 + 3, 2**60, -1))
        self.assertEqual(measure([1], [2], lambda *_: [9, 8.5], lambda a, b: ["ab"][:0], list), ([], 0, 6.5))
        self.assertRaises(TypeError, measure, [1], None)

    def test_another_callee_gets_a_generator(self):
        def apply(consumer):
            return consumer(x for x in range(3))

        for _ in HOT:
            apply(sum)
        self.assertEqual(apply(lambda generator: type(generator).__name__), "generator")


class Pause:
    def __await__(self):
        return (yield "paused")


def drive(coroutine, *replies):
    """What the coroutine yields for each reply, then its result."""
    seen = []
    try:
        for reply in (None, *replies):
            seen.append(coroutine.throw(reply) if isinstance(reply, Exception) else coroutine.send(reply))
    except StopIteration as stop:
        return seen + [stop.value]
    coroutine.close()
    return seen


class Suspension(unittest.TestCase):
    def test_a_coroutine_that_seldom_waits_keeps_its_variables(self):
        async def inner(n, waits):
            half = n * 0.5
            for step in range(2):
                half += (await Pause()) if waits else step
            return half

        async def middle(n, waits):
            return n + await inner(n, waits)

        async def outer(n, waits):
            return await middle(n, waits)

        self.assertEqual([drive(outer(n, False)) for n in HOT], [[n * 1.5 + 1] for n in HOT])
        for n in HOT:
            self.assertEqual(drive(outer(n, True), 10, 20), ["paused", "paused", n * 1.5 + 30])
        waiting = outer(1, True)
        waiting.send(None)
        self.assertEqual(waiting.cr_await.cr_await.cr_code.co_name, "inner")
        self.assertEqual(names_in_traceback(waiting.throw, KeyError())[1], ["outer", "middle", "inner", "__await__"])

    def test_handlers_around_a_wait(self):
        async def guarded(log):
            try:
                log.append(await Pause())
            except KeyError:
                await Pause()
                log.append(type(sys.exception()).__name__)
            finally:
                log.append("finally")

        async def outer(log):
            await guarded(log)

        for _ in HOT:
            log = []
            drive(outer(log), "sent")
            drive(outer(log), KeyError(), None)
            drive(outer(log))
            self.assertEqual(log, ["sent", "finally", "KeyError", "finally", "finally"])

    def test_stop_iteration_does_not_escape_a_coroutine(self):
        async def first(items):
            return next(iter(items))

        async def outer(items):
            try:
                return await first(items)
            except RuntimeError as error:
                return str(error)

        for _ in HOT:
            drive(outer([1]))
        self.assertEqual(drive(outer([])), ["coroutine raised StopIteration"])

    def test_a_delegate_keeps_the_context_of_its_exception(self):
        def inner():
            yield
            try:
                raise KeyError
            except KeyError:
                raise ValueError

        def outer():
            try:
                raise OSError
            except OSError:
                yield from inner()

        with self.assertRaises(ValueError) as caught:
            list(outer())
        self.assertIsInstance(caught.exception.__context__, KeyError)

    def test_async_for(self):
        async def count(limit, waits):
            for n in range(limit):
                yield (await Pause()) if waits else n

        async def gather(limit, waits):
            return [n async for n in count(limit, waits)]

        for _ in HOT:
            self.assertEqual(drive(gather(2, False)), [[0, 1]])
            self.assertEqual(drive(gather(2, True), "a", "b"), ["paused", "paused", ["a", "b"]])

    def test_a_chain_of_generators(self):
        def chain(depth):
            if depth == 0:
                return 1 / (yield [entry.name for entry in traceback.extract_stack(limit=4)])
            try:
                result = yield from chain(depth - 1)
            except ZeroDivisionError:
                result = yield depth
            return result + 1

        for _ in range(500):
            self.assertEqual(drive(chain(3), 1), [["chain"] * 4, 4.0])
            self.assertEqual(drive(chain(3), 0, 10), [["chain"] * 4, 1, 13])


class Exceptions(unittest.TestCase):
    def test_one_that_often_crosses_calls(self):
        log = []

        def inner(items, index):
            if index < 0:
                raise KeyError(index)
            return items[index]

        def middle(index):
            return inner([0], index)

        def guarded(index):
            try:
                return middle(index)
            finally:
                log.append(index)

        def outer(function, index):
            try:
                return function(index)
            except LookupError as error:
                return type(error), [entry.name for entry in traceback.extract_tb(error.__traceback__, limit=-2)]

        for _ in range(700):
            for function in middle, guarded:
                self.assertEqual(outer(function, 0), 0)
                self.assertEqual(outer(function, -1), (KeyError, ["middle", "inner"]))
                self.assertEqual(outer(function, 1), (IndexError, ["middle", "inner"]))
        self.assertEqual(log, [0, -1, 1] * 700)
        self.assertRaises(KeyError, middle, -1)
        self.assertRaisesRegex(TypeError, "takes 2 positional arguments but 3", inner, [], 0, None)

    def test_the_end_of_an_iterator_class(self):
        class Countdown:
            def __init__(self, left):
                self.left = left

            def __iter__(self):
                return self

            def __next__(self):
                self.left -= 1
                if self.left < 0:
                    raise StopIteration if self.left == -1 else ValueError
                return self.left

        for _ in HOT:
            self.assertEqual(list(Countdown(2)), [1, 0])
        self.assertRaises(ValueError, list, Countdown(-1))


class Attributes(unittest.TestCase):
    def test_an_instance_can_start_hiding_its_class(self):
        def hide_by_assignment(instance):
            instance.method, instance.value = lambda: "own", "own"

        def hide_by_dict(instance):
            vars(instance).update(method=lambda: "own", value="own")

        def hide_by_moving(instance):
            stranger = type("Stranger", (), {})()
            hide_by_assignment(stranger)
            stranger.__class__ = type(instance)
            return stranger

        for hide in hide_by_assignment, hide_by_dict, hide_by_moving:
            instance = type("Plain", (), {"method": lambda self: "class", "value": "class"})()
            read = eval("lambda instance: (instance.method(), instance.value)")
            self.assertEqual({read(instance) for _ in HOT}, {("class", "class")})
            self.assertEqual(read(hide(instance) or instance), ("own", "own"))


class ConstantKeys(unittest.TestCase):
    def test_dicts_of_changing_layouts(self):
        def name_of(record):
            return record["name"]

        record = {"id": 0, "name": "a"}
        for _ in HOT:
            self.assertEqual(name_of(record), "a")
        self.assertEqual([name_of(other) for other in ({"name": "b"}, {1: 2, 3: 4, "name": "c"}, record)], list("bca"))
        del record["name"]
        self.assertRaises(KeyError, name_of, record)
        record["name"] = "d"
        self.assertEqual(name_of(record), "d")


class Pairs(unittest.TestCase):
    def test_enumerate_and_zip_in_the_loop_itself(self):
        def walk(items, others):
            seen = [pair for pair in enumerate(items)] + [b for a, b in zip(items, others)]
            for index, item in enumerate(others):
                if index == 0 and isinstance(others, list):
                    others.append(item)
                seen.append(index)
            return seen

        for _ in HOT:
            self.assertEqual(walk([5, 6], [7]), [(0, 5), (1, 6), 7, 0, 1])
        self.assertEqual(walk((5,), (7, 8)), [(0, 5), 7, 0, 1])
        self.assertEqual(walk("a", iter("bc")), [(0, "a"), "b", 0])
        self.assertRaisesRegex(TypeError, "not iterable", walk, 1, [])

    def test_loops_with_two_targets(self):
        def swapped(pairs):
            return [(b, a) for a, b in pairs]

        for _ in HOT:
            swapped(enumerate("ab"))
        self.assertEqual(swapped(enumerate("a", 2**53)), [("a", 2**53)])
        self.assertEqual(swapped({1: 2}.items()), [(2, 1)])
        self.assertEqual(swapped(zip("ab", [1])), [(1, "a")])
        self.assertEqual(swapped(["xy"]), [("y", "x")])
        self.assertRaisesRegex(ValueError, "too many values", swapped, zip("a", "b", "c"))
        self.assertRaisesRegex(ValueError, "shorter", swapped, zip("ab", "c", strict=True))


if __name__ == "__main__":
    unittest.main()
