"""Combinations of settings that are never run."""

import ast
import operator
import re
from collections.abc import Callable, Collection, Mapping
from typing import Any

from loclab.core.errors import InputError, unknown
from loclab.core.params import Parameter, as_number
from loclab.experiment.tuning.space.wishes import leaves

Rule = Callable[[Mapping[str, Any]], bool]
"""Whether settings, under all their names, are forbidden."""

_TOKEN = re.compile(r"""("[^"]*"|'[^']*'|\d[\d.]*(?:[eE][-+]?\d+)?)|[^\W\d][\w.]*(?:-[\w.]+)*""")
_WORDS = {"true": True, "false": False, "null": None}
_OPERATORS: dict[type, Any] = {
    **{ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul},
    **{ast.Div: operator.truediv, ast.Eq: operator.eq, ast.NotEq: operator.ne},
    **{ast.Lt: operator.lt, ast.LtE: operator.le, ast.Gt: operator.gt, ast.GtE: operator.ge},
    ast.In: lambda item, items: item in items,
    ast.NotIn: lambda item, items: item not in items,
}


def rule_of(given: Any, place: str, known: Mapping[str, Collection[Any] | None]) -> Rule:
    """`known` has the settings' names, with their values if they have only a few."""
    if isinstance(given, str):
        return _formula(given, place, known)
    if not isinstance(given, Mapping) or not given:
        raise InputError(f"{place} must be settings with values, or a formula such as 'a > b'")
    tests = [_test(key, value, place, known) for key, value in leaves(given)]
    return lambda settings: all(test(settings) for test in tests)


def _test(key: str, wanted: Any, place: str, known: Mapping[str, Collection[Any] | None]) -> Rule:
    name, _, last = key.rpartition(".")
    if key not in known and name in known and last in ("low", "high"):
        end = Parameter(f"{place}.{key}", float).checked(wanted)
        compare = operator.ge if last == "low" else operator.le
        return lambda given: isinstance(given.get(name), int | float) and compare(given[name], end)
    name = name if key not in known and last == "name" else key
    if name not in known:
        raise unknown("setting", name, known, place)
    values = list(map(as_number, wanted if isinstance(wanted, list) else [wanted]))
    for value in values:
        _require_choice(value, known[name], f"{place}.{name}")
    return lambda given: name in given and as_number(given[name]) in values


def _require_choice(value: Any, choices: Collection[Any] | None, place: str) -> None:
    if isinstance(value, str) and choices is not None and value not in choices:
        raise InputError(f"{place}: {unknown('choice', value, map(str, choices))}")


def _formula(text: str, place: str, known: Mapping[str, Collection[Any] | None]) -> Rule:
    """A comparison that names a setting that a trial does not have is false."""
    choices = {each for values in known.values() for each in values or () if isinstance(each, str)}
    names: list[str] = []

    def quoted(match: re.Match[str]) -> str:
        word = match[0]
        if match[1] or word in ("and", "or", "not", "in"):
            if word[0] in "'\"":
                _require_choice(word[1:-1], choices, place)
            return word
        if word in known:
            names.append(word)
            return f"_{len(names) - 1}"
        if word.lower() in _WORDS or word in choices:
            return repr(_WORDS.get(word.lower(), word))
        if "-" in word and word.partition("-")[0] in known:
            return "-".join(_TOKEN.sub(quoted, each) for each in word.split("-"))
        raise InputError(f"{place}: {unknown('setting or choice', word, [*known, *choices])}")

    def compiled(node: ast.expr) -> Callable[[Mapping[str, Any]], Any]:
        match node:
            case ast.Constant(constant):
                return lambda _: constant
            case ast.Name(alias):
                return operator.itemgetter(names[int(alias[1:])])
            case ast.List(items) | ast.Tuple(items):
                each = list(map(compiled, items))
                return lambda given: [item(given) for item in each]
            case ast.UnaryOp(ast.USub(), operand):
                return compiled(ast.BinOp(ast.Constant(0), ast.Sub(), operand))
            case ast.BinOp(left, kind, right) if type(kind) in _OPERATORS:
                one, other = compiled(left), compiled(right)
                return lambda given: _OPERATORS[type(kind)](one(given), other(given))
            case ast.Compare(left, [kind], [right]):
                return _lenient(compiled(ast.BinOp(left, kind, right)))  # type: ignore[arg-type]
            case ast.Compare(left, kinds, rights):
                links = zip([left, *rights], kinds, rights, strict=False)
                return compiled(
                    ast.BoolOp(ast.And(), [ast.Compare(a, [k], [b]) for a, k, b in links])
                )
            case ast.UnaryOp(ast.Not(), operand):
                inner = compiled(operand)
                return _lenient(lambda given: not inner(given))
            case ast.BoolOp(kind, items):
                tests = [_lenient(compiled(item)) for item in items]
                join = all if isinstance(kind, ast.And) else any
                return lambda given: join(test(given) for test in tests)
        raise SyntaxError

    try:
        return _lenient(compiled(ast.parse(_TOKEN.sub(quoted, text).strip(), mode="eval").body))
    except (SyntaxError, RecursionError):
        raise InputError(
            f"{place}: cannot read {text!r}; a formula has settings, numbers and choices, "
            "with + - * /, == != < <= > >=, in, and, or and not"
        ) from None


def _lenient(test: Callable[[Mapping[str, Any]], Any]) -> Rule:
    def holds(given: Mapping[str, Any]) -> bool:
        try:
            return bool(test(given))
        except (KeyError, TypeError, ArithmeticError):
            return False

    return holds
