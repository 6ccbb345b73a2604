import ast
import copy
import io
import pickle
import pydoc
import symtable
import sys
import tokenize
import unittest
import warnings


class Trees(unittest.TestCase):
    def test_a_transformed_tree_runs(self):
        class Double(ast.NodeTransformer):
            def visit_Constant(self, node):
                return ast.Constant(node.value * 2)

        tree = Double().visit(ast.parse("[x + 1 for x in (1, 2.5)], 'é😀'", mode="eval"))
        self.assertEqual(eval(compile(ast.fix_missing_locations(tree), "<tree>", "eval")), ([4, 7.0], "é😀é😀"))

    def test_omitted_fields_get_defaults(self):
        self.assertEqual(repr(ast.Call(ast.Name("f"))), "Call(func=Name(id='f', ctx=Load()), args=[], keywords=[])")
        with self.assertWarnsRegex(DeprecationWarning, "missing 1 required positional argument: 'id'"):
            ast.Name()

    def test_copies(self):
        tree = ast.parse("def f(a, *, b=u''): return {**a}")
        for duplicate in (copy.deepcopy(tree), pickle.loads(pickle.dumps(tree))):
            self.assertTrue(ast.compare(tree, duplicate, compare_attributes=True))
        self.assertEqual(copy.replace(tree.body[0], name="g").name, "g")

    def test_malformed_trees_are_refused(self):
        cases = [
            (ast.Name("x", ast.Store()), ValueError, "must have Load context"),
            (ast.BoolOp(ast.And(), []), ValueError, "less than 2 values"),
            (ast.Constant([]), TypeError, "invalid type in Constant: list"),
            (ast.Name(1), TypeError, "identifier must be of type str"),
            (ast.List([None]), ValueError, "None disallowed"),
        ]
        for node, error, message in cases:
            with self.subTest(message), self.assertRaisesRegex(error, message):
                compile(ast.fix_missing_locations(ast.Expression(node)), "<tree>", "eval")

    @unittest.skipIf(sys.platform == "emscripten", "overflows the WebAssembly stack")
    def test_a_cyclic_tree_is_an_error(self):
        node = ast.UnaryOp(ast.Not(), None, lineno=1, col_offset=0)
        node.operand = node
        self.assertRaises(RecursionError, compile, ast.Expression(node), "<tree>", "eval")

    def test_optimization(self):
        tree = ast.parse("'doc'\n'%5s%%' % (__debug__,)", optimize=2)
        self.assertEqual(ast.unparse(tree), "f'{False!s:>5}%'")

    def test_a_warning_made_an_error_is_a_syntax_error(self):
        with warnings.catch_warnings(action="error"), self.assertRaises(SyntaxError) as caught:
            compile("x = '\\d'", "<text>", "exec")
        self.assertEqual((caught.exception.lineno, caught.exception.offset), (1, 6))


class Tokens(unittest.TestCase):
    def tokens(self, source):
        return list(tokenize.generate_tokens(io.StringIO(source, newline="").readline))

    def test_positions_count_characters(self):
        found = [(token.string, token.start, token.end) for token in self.tokens("é = f'{a}😀'  # c")[:9]]
        self.assertEqual(found[0], ("é", (1, 0), (1, 1)))
        self.assertEqual(found[6:], [("😀", (1, 9), (1, 10)), ("'", (1, 10), (1, 11)), ("# c", (1, 13), (1, 16))])

    def test_round_trip(self):
        source = "if a:\r\n    b = '''x\ny'''  # c\n\n    f'{{{d:{e}}'\n"
        self.assertEqual(tokenize.untokenize(self.tokens(source)), source)

    def test_errors(self):
        self.assertRaisesRegex(tokenize.TokenError, "EOF in multi-line statement", self.tokens, "(a,\n")
        self.assertRaises(IndentationError, self.tokens, "if a:\n    b\n  c\n")


class Symbols(unittest.TestCase):
    def test_closures_and_inlined_comprehensions(self):
        top = symtable.symtable("def f(a):\n    global g\n    return [lambda: (a, i) for i in g]", "<text>", "exec")
        function = top.lookup("f").get_namespace()
        self.assertEqual((function.get_locals(), function.get_globals()), (("a", "i"), ("g",)))
        self.assertEqual(function.get_children()[0].get_frees(), ("a", "i"))


class Help(unittest.TestCase):
    def test_every_topic_has_a_text(self):
        output = io.StringIO()
        helper = pydoc.Helper(output=output)
        try:
            from pydoc_data.topics import topics
        except ImportError:
            self.skipTest("this build has no help texts")
        entries = [*helper.keywords.values(), *helper.topics.values()]
        self.assertEqual({entry[0] for entry in entries if isinstance(entry, tuple)} - set(topics), set())
        helper.help("<<")
        self.assertIn("Operator precedence", output.getvalue())


if __name__ == "__main__":
    unittest.main()
