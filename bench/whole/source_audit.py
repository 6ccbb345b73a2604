"""Parses generated source, walks and rewrites its tree, and compares the two texts."""

import ast
import collections
import difflib

TEMPLATE = '''
class Account{n}(Base):
    def deposit(self, amount, *, note=None):
        if amount <= 0 or amount > {n} * 100:
            raise ValueError("bad amount: %r" % (amount,))
        self.entries.append((amount, note))
        return sum(value for value, _ in self.entries if value % {n})

    def report(self, width={n}):
        lines = [str(entry).ljust(width) for entry in sorted(self.entries)[-10:]]
        with open(self.path) as file:
            return dict(lines=lines, size=len(file.read()))
'''


class Renamer(ast.NodeTransformer):
    def __init__(self):
        self.seen = collections.Counter()

    def visit_Name(self, node):
        self.seen[node.id] += 1
        return ast.Name(node.id.replace("amount", "cents"), node.ctx)


source = "".join(TEMPLATE.format(n=n) for n in range(1, 200))
before = ast.unparse(ast.parse(source))
renamer = Renamer()
after = ast.unparse(ast.fix_missing_locations(renamer.visit(ast.parse(source))))
changes = list(difflib.unified_diff(before.splitlines(), after.splitlines(), n=0))
print(len(changes), renamer.seen.most_common(3), sum(1 for _ in ast.walk(ast.parse(after))))
