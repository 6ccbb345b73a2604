"""Prices orders in asynchronous workers, with exact arithmetic."""

import asyncio
import enum
import functools
import statistics
from datetime import date, timedelta
from fractions import Fraction
from typing import NamedTuple


class Tier(enum.Enum):
    BASIC = Fraction(1)
    MEMBER = Fraction(9, 10)
    PARTNER = Fraction(3, 4)


class Order(NamedTuple):
    day: date
    tier: Tier
    cents: int


@functools.singledispatch
def price(order):
    raise TypeError(order)


@price.register
def _(order: Order):
    return Fraction(order.cents, 100) * order.tier.value + Fraction(order.day.weekday(), 7)


async def work(orders, prices):
    while (order := await orders.get()) is not None:
        await asyncio.sleep(0)
        prices.append(price(order))


async def main():
    orders, prices, tiers = asyncio.Queue(20), [], list(Tier)
    async with asyncio.TaskGroup() as group:
        for _ in range(8):
            group.create_task(work(orders, prices))
        for number in range(20_000):
            await orders.put(Order(date(2024, 1, 1) + timedelta(number % 366), tiers[number % 3], number * 37 % 9973))
        for _ in range(8):
            await orders.put(None)
    print(statistics.mean(prices), statistics.median(prices))


asyncio.run(main())
