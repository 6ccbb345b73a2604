"""Describes what CPython makes of a source text, in the form that syntax-outcome.ts gives for our parser."""

import ast
import struct
import warnings


def constant(value):
    if isinstance(value, str):
        return ["str", [ord(character) for character in value]]
    if isinstance(value, bytes):
        return ["bytes", list(value)]
    if isinstance(value, (float, complex)):
        return [type(value).__name__, struct.pack(">dd", value.real, value.imag).hex()]
    if type(value) is int:
        return ["int", f"{value:x}"]
    return [repr(value)]


def plain(node):
    if isinstance(node, list):
        return [plain(item) for item in node]
    if not isinstance(node, ast.AST):
        return node
    if isinstance(node, (ast.expr_context, ast.boolop, ast.operator, ast.unaryop, ast.cmpop)):
        return type(node).__name__
    fields = {"kind": type(node).__name__}
    for name in node._fields + node._attributes:
        value = getattr(node, name)
        is_constant = name == "str" or name == "value" and isinstance(node, (ast.Constant, ast.MatchSingleton))
        fields["prefix" if name == "kind" else name] = constant(value) if is_constant else plain(value)
    return dict(sorted(fields.items()))


def main(source, mode="exec", flags=0):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            compile(source, "<source>", mode, flags)
        except SyntaxError as error:
            position = [error.lineno, error.offset, error.end_lineno, error.end_offset]
            return {"error": [type(error).__name__, error.msg, *position, error.text]}
        messages = sorted(f"{warning.lineno}: {warning.message}" for warning in caught)
        return {"tree": plain(compile(source, "<source>", mode, flags | ast.PyCF_ONLY_AST)), "warnings": messages}
