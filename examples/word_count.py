"""Prints the commonest words in the files named, or else in a rhyme."""

import re
import sys
from collections import Counter
from pathlib import Path

RHYME = """
How much wood would a woodchuck chuck if a woodchuck could chuck wood?
A woodchuck would chuck all the wood that a woodchuck could chuck.
"""


def main(paths):
    text = "\n".join(Path(path).read_text(encoding="utf-8") for path in paths) if paths else RHYME
    for word, count in Counter(re.findall(r"\w+", text.lower())).most_common(5):
        print(f"{count:>4} {word}")


if __name__ == "__main__":
    main(sys.argv[1:])
