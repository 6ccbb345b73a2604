# A short tour
import json
from collections import Counter
from fractions import Fraction

print(f"2 ** 100 is {2 ** 100:,}")
harmonic = sum(Fraction(1, n) for n in range(1, 11))
print("1 + 1/2 + ... + 1/10 is", harmonic)

letters = Counter("the inland taipan".replace(" ", ""))
for letter, count in letters.most_common(4):
    print(letter, "█" * count * 3, count)

match letters.most_common(1):
    case [(letter, count)] if count > 1:
        print(f"The commonest is {letter!r}")

with open("letters.json", "w") as file:
    json.dump(dict(letters.most_common(4)), file, indent=2)
