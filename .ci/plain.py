"""Holds the line on plain code: no function that branches too often, and no multiplication that stands for `if`."""

import ast
import sys
from collections.abc import Iterator
from pathlib import Path

from radon.complexity import add_inner_blocks, cc_visit_ast
from radon.visitors import Function

#: The highest cyclomatic complexity that a function may have, by radon's count.
MOST = 20


def is_test(node: ast.expr) -> bool:
    """Whether an expression is plainly true or false."""
    match node:
        case ast.Compare() | ast.BoolOp() | ast.UnaryOp(op=ast.Not()):
            return True
        case ast.Call(func=ast.Name(id="bool" | "any" | "all" | "isinstance")):
            return True
    return False


def faults(source: str) -> Iterator[tuple[int, str]]:
    """Yield the line and the cause of each fault in a module."""
    tree = ast.parse(source)
    for block in add_inner_blocks(cc_visit_ast(tree)):
        if isinstance(block, Function) and block.complexity > MOST:
            yield block.lineno, f"{block.name} has a complexity of {block.complexity}, above {MOST}"
    for node in ast.walk(tree):
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult) and any(map(is_test, (node.left, node.right))):
            yield node.lineno, "a multiplication stands for `if`"


if __name__ == "__main__":
    files = sorted(file for folder in sys.argv[1:] for file in Path(folder).rglob("*.py"))
    found = [f"{file}:{line}: {cause}" for file in files for line, cause in faults(file.read_text(encoding="utf-8"))]
    sys.exit("\n".join(found) or None)
