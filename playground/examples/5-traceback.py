# A traceback
from dataclasses import dataclass


@dataclass
class Item:
    name: str
    price: float


def total(items):
    return sum(item.prise for item in items)


total([Item("tea", 3.5), Item("cake", 4.0)])
