"""A small arithmetic language. Every number is a float, so no expression can run away."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from analysis.core import Floats, InputError

LONGEST, DEEPEST = 400, 24
BASELINE = "baseline"
FUNCTIONS: dict[str, np.ufunc] = {"abs": np.abs, "sqrt": np.sqrt, "ln": np.log, "log10": np.log10}
FUNCTIONS |= {"exp": np.exp, "min": np.minimum, "max": np.maximum}
_OPERATORS: dict[str, np.ufunc] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
}
_SPELLINGS = {"−": "-", "–": "-", "×": "*", "·": "*", "÷": "/", "**": "^"}
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    r"|(?P<name>[^\W\d]\w*)|(?P<sign>\*\*|\S)"
)
_CONTEXT = 24


@dataclass(frozen=True)
class Node:
    """A number, a name, or an operator or function with its operands."""

    kind: str  # "number", "name", "sign" or "end"; once parsed, "number", "name" or "apply"
    text: str
    at: int
    operands: tuple["Node", ...] = ()

    def names(self) -> Iterator["Node"]:
        if self.kind == "name":
            yield self
        for operand in self.operands:
            yield from operand.names()


def mistake(expression: str, at: int, problem: str) -> InputError:
    before, after = expression[max(at - _CONTEXT, 0) : at], expression[at : at + _CONTEXT]
    shown = (
        ("…" if at > _CONTEXT else "")
        + f"{before}▸{after}"
        + ("…" if len(expression) > at + _CONTEXT else "")
    )
    shown = "".join(each if each.isprintable() else " " for each in shown)
    return InputError(f"In the formula ‘{shown}’, at character {at + 1}: {problem}")


def parse(expression: str) -> Node:
    if len(expression) > LONGEST:
        problem = f"it is too long. Keep to {LONGEST} characters, or split it into several."
        raise mistake(expression, LONGEST, problem)
    return _Parser(expression).whole()


def evaluate(
    node: Node, value_of: Callable[[str], Floats], in_baseline: Callable[[Floats], float]
) -> Floats:
    """NaN or infinite wherever the arithmetic has no answer."""
    if node.kind != "apply":
        return value_of(node.text) if node.kind == "name" else np.array(float(node.text))
    operands = [evaluate(each, value_of, in_baseline) for each in node.operands]
    if node.text == BASELINE:
        return np.array(in_baseline(operands[0])) if operands[0].ndim else operands[0]
    function = (_OPERATORS | FUNCTIONS)[node.text] if node.text != "negate" else np.negative
    with np.errstate(all="ignore"):
        result = function(*operands)
    # A blank to the power 0 would otherwise be 1, and 1 / (1 / 0) would be 0.
    known = np.isfinite(np.broadcast_arrays(*operands)).all(axis=0)
    return np.where(known, result, np.nan)


class _Parser:
    def __init__(self, expression: str) -> None:
        self._expression, self._depth = expression, 0
        found = _TOKEN.finditer(expression)
        tokens = [Node(m.lastgroup or "", _SPELLINGS.get(m[0], m[0]), m.start()) for m in found]
        self._left = [Node("end", "", len(expression)), *reversed(tokens)]

    def whole(self) -> Node:
        node = self._sum()
        if (extra := self._left[-1]).kind != "end":
            advice = {")": "this bracket closes nothing.", ",": "write decimals with a point."}
            raise self._mistake(extra, advice.get(extra.text, "one of + - * / ^ is wanted here."))
        return node

    def _mistake(self, token: Node, problem: str) -> InputError:
        return mistake(self._expression, token.at, problem)

    def _take(self, *signs: str) -> Node | None:
        return self._left.pop() if self._left[-1].text in signs else None

    def _sum(self) -> Node:
        node = self._product()
        while sign := self._take("+", "-"):
            node = self._apply(sign, sign.text, node, self._product())
        return node

    def _product(self) -> Node:
        node = self._power()
        while sign := self._take("*", "/"):
            node = self._apply(sign, sign.text, node, self._power())
        return node

    def _power(self) -> Node:
        self._depth += 1
        if self._depth > DEEPEST:
            raise self._mistake(self._left[-1], "it is nested too deeply. Split it into several.")
        if sign := self._take("-", "+"):
            node = self._power()
            node = self._apply(sign, "negate", node) if sign.text == "-" else node
        else:
            node = self._atom()
            if sign := self._take("^"):
                node = self._apply(sign, "^", node, self._power())
        self._depth -= 1
        return node

    def _atom(self) -> Node:
        if opening := self._take("("):
            return self._closed(opening, self._sum())
        token = self._left[-1]
        if token.kind not in ("number", "name"):
            raise self._mistake(token, "a measure, a number or a bracket is wanted here.")
        self._left.pop()
        if token.kind == "number":
            return self._finite(token)
        name = token.text.casefold()
        if not (opening := self._take("(")):
            return Node("name", name, token.at)
        if name not in (*FUNCTIONS, BASELINE):
            known = ", ".join([*FUNCTIONS, BASELINE])
            raise self._mistake(token, f"‘{token.text}’ is not a function. There are {known}.")
        operands = [self._sum()]
        while self._take(","):
            operands.append(self._sum())
        if len(operands) != (wanted := FUNCTIONS[name].nin if name in FUNCTIONS else 1):
            raise self._mistake(token, f"{name} takes {('one value', 'two values')[wanted - 1]}.")
        return self._closed(opening, self._apply(token, name, *operands))

    def _closed(self, opening: Node, node: Node) -> Node:
        if self._take(")"):
            return node
        if self._left[-1].kind == "end":
            raise self._mistake(opening, "this bracket is never closed.")
        raise self._mistake(self._left[-1], "one of + - * / ^ or ) is wanted here.")

    def _apply(self, token: Node, what: str, *operands: Node) -> Node:
        """What holds only numbers is worked out at once, so that a fault in it can be shown."""
        node = Node("apply", what, token.at, operands)
        if what == "/" and operands[1].kind == "number" and not float(operands[1].text):
            raise self._mistake(token, "this divides by zero.")
        if any(each.kind != "number" for each in operands):
            return node
        value = evaluate(node, np.array, float)
        return self._finite(Node("number", repr(float(value)), token.at))

    def _finite(self, number: Node) -> Node:
        if not np.isfinite(float(number.text)):
            raise self._mistake(number, "this comes to no number, or to one that is too large.")
        return number
