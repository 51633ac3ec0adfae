"""Arithmetic in values, such as `2*geometry.prob_hi`. Text is parsed and walked, never executed."""

import ast
import math
import operator
import re
import warnings
from collections.abc import Callable

MAX_LENGTH = 1000

OPERATORS: dict[type, Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
}
MATH = "sqrt exp log log10 pow floor ceil sin cos tan asin acos atan atan2 sinh cosh tanh asinh acosh atanh"
FUNCTIONS: dict[str, Callable[..., float]] = {name: getattr(math, name) for name in MATH.split()} | {
    "abs": abs,
    "min": min,
    "max": max,
    "_if": lambda condition, yes, no: yes if condition else no,
    "_and": lambda *terms: all(terms),
    "_or": lambda *terms: any(terms),
}


def _walk(node: ast.AST, symbol: Callable[[str], float], integer: bool) -> float:
    def values(*nodes: ast.AST) -> list[float]:
        return [float(_walk(child, symbol, integer)) for child in nodes]

    match node:
        case ast.Constant(value=int() | float() as value):
            return value
        case ast.Name() | ast.Attribute():
            return symbol(ast.unparse(node))
        case ast.UnaryOp(op, operand) if type(op) in OPERATORS:
            return OPERATORS[type(op)](*values(operand))
        case ast.BinOp(left, op, right) | ast.Compare(left, [op], [right]) if type(op) in OPERATORS:
            result = OPERATORS[type(op)](*values(left, right))
            return math.trunc(result) if integer and isinstance(op, ast.Div) else result
        case ast.BoolOp(op, terms):
            return (all if isinstance(op, ast.And) else any)(values(*terms))
        case ast.Call(ast.Name(name), arguments, []) if name in FUNCTIONS:
            return FUNCTIONS[name](*values(*arguments))
    raise ValueError("it is not a number or an arithmetic expression")


def evaluate(text: str, symbol: Callable[[str], float], integer: bool = False) -> float:
    """The value of an expression whose names `symbol` looks up. Raises ValueError with the reason."""
    if len(text) > MAX_LENGTH:
        raise ValueError(f"expressions are limited to {MAX_LENGTH} characters")
    text = re.sub(r"(?<![\w.])([0-9]+\.?[0-9]*|\.[0-9]+)[dD](?=[+-]?[0-9])", r"\1e", text.strip().replace("^", "**"))
    text = re.sub(r"(^|[-+*/(,<>=])\s*(if|and|or)\s*\(", r"\1_\2(", text)  # functions, where no operand precedes
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(text, mode="eval")
        return float(_walk(tree.body, symbol, integer))
    except (SyntaxError, TypeError, RecursionError, MemoryError):
        raise ValueError("it is not a number or an arithmetic expression") from None
    except ArithmeticError as error:
        raise ValueError(f"it cannot be computed ({error.args[-1]})") from None
