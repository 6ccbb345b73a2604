import gc
import sys
import unittest
import weakref


class Plain:
    pass


class Logged:
    def __init__(self, log, name, held=None):
        self.log = log
        self.name = name
        self.held = held

    def __del__(self):
        self.log.append(self.name)


class WeakReferences(unittest.TestCase):
    def test_callbacks_run_newest_first(self):
        log = []
        target = Plain()
        references = [weakref.ref(target, lambda _, n=n: log.append(n)) for n in range(3)]
        gc.collect()
        self.assertIs(references[0](), target)
        del target
        gc.collect()
        self.assertEqual(log, [2, 1, 0])
        self.assertIsNone(references[0]())

    def test_a_temporary_dies(self):
        reference = weakref.ref(Plain())
        proxy = weakref.proxy(Plain())
        gc.collect()
        self.assertIsNone(reference())
        self.assertRaises(ReferenceError, str, proxy)

    def test_a_reference_that_is_garbage_gets_no_callback(self):
        log = []
        target = Plain()
        target.reference = weakref.ref(target, lambda _, target=target: log.append("called"))
        watcher = weakref.ref(target)
        del target
        gc.collect()
        self.assertEqual((watcher(), log), (None, []))


class Finalizers(unittest.TestCase):
    def test_an_owner_goes_before_what_it_holds(self):
        log = []
        chain = None
        for number in range(100):
            chain = Logged(log, number, chain)
        gc.collect()
        self.assertEqual(log, [])
        del chain
        gc.collect()
        self.assertEqual(log, list(range(99, -1, -1)))

    def test_a_cycle_is_finalized_intact(self):
        seen = []

        class Node:
            __slots__ = ("links",)

            def __del__(self):
                seen.append(self.links["me"][0] is self and self.links["shared"] is shared)

        shared = [Logged([], "alive")]
        node = Node()
        node.links = {"me": [node], "shared": shared}
        del node
        gc.collect()
        self.assertEqual(seen, [True])

    def test_resurrection_keeps_identity_and_finalizes_once(self):
        saved = []

        class Phoenix(list):
            def __del__(self):
                saved.append(self)

        bird = Phoenix([1, 2])
        identity = id(bird)
        del bird
        gc.collect()
        self.assertEqual((saved, id(saved[0])), ([[1, 2]], identity))
        self.assertTrue(gc.is_finalized(saved.pop()))
        gc.collect()
        self.assertEqual(saved, [])

    def test_a_dropped_generator_is_closed(self):
        log = []

        def generate():
            try:
                yield
            finally:
                log.append("closed")

        generator = generate()
        next(generator)
        gc.collect()
        self.assertEqual(log, [])
        del generator
        gc.collect()
        self.assertEqual(log, ["closed"])

    def test_leaving_a_loop_closes_only_its_own_generator(self):
        log = []

        class Source:
            def items(self):
                try:
                    yield from range(3)
                finally:
                    log.append("closed")

        def first(make):
            for item in make():
                return item

        for count in range(1, 3000):
            for _ in Source().items():
                break
            self.assertEqual(len(log), count)
        log.clear()
        self.assertEqual((first(Source().items), log), (0, ["closed"]))
        shared = Source().items()
        self.assertEqual([first(lambda: shared), first(lambda: shared)], [0, 1])

    def test_a_generator_held_by_its_own_variable_is_closed(self):
        log = []

        class Reader:
            def lines(self):
                try:
                    yield
                finally:
                    log.append(self.name)

        reader = Reader()
        reader.name, reader.pending = "intact", reader.lines()
        next(reader.pending)
        del reader
        gc.collect()
        self.assertEqual(log, ["intact"])

    def test_a_coroutine_that_was_never_awaited_warns(self):
        async def forgotten():
            pass

        with self.assertWarnsRegex(RuntimeWarning, "forgotten' was never awaited"):
            forgotten()
            gc.collect()

    def test_garbage_does_not_pile_up_without_collect(self):
        log = []
        for number in range(2000):
            Logged(log, number, bytearray(1 << 20))
            if log:
                break
        self.assertTrue(log)


class References(unittest.TestCase):
    def test_getrefcount_follows_the_holders(self):
        target = Plain()
        alone = sys.getrefcount(target)
        holders = [target, {"key": target}, Logged([], "", target)]
        self.assertEqual(sys.getrefcount(target), alone + 3)
        holders.clear()
        self.assertEqual(sys.getrefcount(target), alone)

    def test_a_generator_that_has_ended_is_no_referrer(self):
        def once(value):
            yield

        def descend(value, depth):
            return descend(value, depth - 1) if depth else list(once(value))

        target = Plain()
        descend(target, 20)
        self.assertEqual([holder for holder in gc.get_referrers(target) if "code once" in repr(holder)], [])

    def test_a_finished_generator_holds_nothing(self):
        def once(value):
            yield

        def start():
            value = Plain()
            return once(value), weakref.ref(value)

        generator, reference = start()
        list(generator)
        gc.collect()
        self.assertIsNone(reference())

    def test_a_suspended_generator_holds_no_earlier_item(self):
        def relay():
            len([(yield Plain())])
            yield

        generator = relay()
        sent = Plain()
        references = [weakref.ref(next(generator)), weakref.ref(sent)]
        generator.send(sent)
        del sent
        gc.collect()
        self.assertEqual([reference() for reference in references], [None, None])

    def test_a_step_that_is_never_awaited_warns(self):
        async def numbers():
            yield 1

        with self.assertWarnsRegex(RuntimeWarning, "method 'aclose' of '.*numbers' was never awaited"):
            (lambda: bool(numbers().aclose()))()
            gc.collect()
