"""Stop rules whose limits are formulas in the instance's size, such as `n * p / 1000`."""

import ast
import math
import operator
from collections.abc import Mapping
from typing import Any

from loclab.core.errors import InputError, unknown
from loclab.core.instance import InstanceFacts
from loclab.core.params import as_number, build
from loclab.core.stop import Stop

_OPERATORS: dict[type, Any] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
}
_FUNCTIONS: dict[str, Any] = {"min": min, "max": max, "sqrt": math.sqrt, "log": math.log}
_DIGITS = 9


def stop_for(limits: Mapping[str, Any], facts: InstanceFacts) -> Stop:
    """The rule on one instance. A formula for a count is rounded up."""
    values = dict(limits)
    for key in ("seconds", "iterations", "stall"):
        if isinstance(text := as_number(values.get(key)), str):
            value = _evaluated(text, f"stop.{key}", facts)
            values[key] = value if key == "seconds" else math.ceil(value)
    return build(Stop, values, "stop")


def _evaluated(text: str, place: str, facts: InstanceFacts) -> float:
    settings = {k: v for k, v in facts.settings.items() if type(v) in (int, float)}
    names = {**settings, **facts.sizes}

    def value(node: ast.expr) -> float:
        match node:
            case ast.Constant(int() | float() as number):
                return float(number)
            case ast.Name(name) if name in names:
                return float(names[name])
            case ast.Name(name):
                raise unknown("size", name, names)
            case ast.BinOp(left, kind, right) if type(kind) in _OPERATORS:
                return _OPERATORS[type(kind)](value(left), value(right))
            case ast.Call(ast.Name(name), arguments, []) if name in _FUNCTIONS:
                return _FUNCTIONS[name](*map(value, arguments))
        raise SyntaxError

    try:
        result = value(ast.parse(text.strip().replace("^", "**"), mode="eval").body)
        if not math.isfinite(result):
            raise OverflowError("the result is too large")
        return float(f"{result:.{_DIGITS}g}")
    except (ArithmeticError, ValueError, TypeError, SyntaxError, RecursionError) as error:
        cause = "" if isinstance(error, SyntaxError) else f": {error}"
        raise InputError(
            f"{place} must be a number, or a formula such as 'n / 100', not {text!r}{cause}"
        ) from None
