"""Seeded mutations of real code objects, for tests/unit/bytecode.test.ts."""

import marshal
import random
import types


def arithmetic(items, scale=2):
    total = 0.5
    for index, item in enumerate(items):
        total += item * scale if index % 2 else -item
    return total, items[1:], {"n": len(items), **{"s": scale}}, f"{total!r:>8}"


def closures(items):
    class Box:
        def __init__(self, item):
            super().__init__()
            self.item = item

    first, *rest = items
    return [Box(item).item + first for item in rest], (lambda by=1: first + by)(by=2), {n for n in rest}


def handlers(items):
    try:
        with memoryview(b"ab") as view:
            return view[items[3]]
    except IndexError as error:
        del items[0]
        return repr(error)
    finally:
        items.append(len(items))


def generator(items):
    try:
        for item in items:
            yield item
        return (yield from iter(items))
    except* ValueError:
        pass


def patterns(items):
    match items:
        case [1, int(second), *rest] if second:
            return max(*rest, key=abs)
        case {"key": value} | value:
            return any(item for item in value)


FUNCTIONS = [arithmetic, closures, handlers, generator, patterns]


def mutate_bytes(data, chance):
    changed = bytearray(data)
    for _ in range(chance.choice([1, 1, 2, 3]) if changed else 0):
        places = [index for index in range(0, len(changed), 2) if changed[index]] or [0]
        place, other = chance.choice(places), chance.choice(places)
        match chance.randrange(4):
            case 0:
                changed[place] = chance.randrange(130)
            case 1:
                changed[(place + 1) % len(changed)] = chance.choice([0, 1, 2, 3, 4, chance.randrange(256)])
            case 2:
                changed[place : place + 2], changed[other : other + 2] = changed[other : other + 2], changed[place : place + 2]
            case 3:
                changed[place] = changed[other]
    return bytes(changed)


def mutate(code, chance):
    match chance.randrange(10):
        case 0:
            return marshal.loads(mutate_bytes(marshal.dumps(code), chance))
        case 1:
            return code.replace(co_exceptiontable=mutate_bytes(code.co_exceptiontable, chance))
        case 2:
            return code.replace(co_consts=tuple(chance.sample(code.co_consts, len(code.co_consts))))
        case 3:
            return code.replace(co_flags=code.co_flags ^ 1 << chance.randrange(10), co_linetable=chance.randbytes(9))
        case _:
            return code.replace(co_code=mutate_bytes(code.co_code, chance))


def attempt(seed):
    """What the mutant gives, as text. It is called often enough to be compiled."""
    chance = random.Random(seed)
    outcomes = []
    for _ in range(5):
        chance.seed(seed)
        try:
            if not outcomes:
                mutant = types.FunctionType(mutate(chance.choice(FUNCTIONS).__code__, chance), {}, None, (2,))
            result = mutant([1, 2, 3, 4])
            outcomes.append(repr(list(result) if isinstance(result, types.GeneratorType) else result))
        except Exception as error:
            outcomes.append(f"{type(error).__name__}: {error}")
            if "mutant" not in locals():
                break
    return outcomes
