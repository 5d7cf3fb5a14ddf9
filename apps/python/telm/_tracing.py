"""Turns a plain Python function of arrays' arithmetic into the text of formulas.

The function is called once, with a symbol for each argument. Arithmetic on symbols records itself.
"""

from __future__ import annotations

import functools
import inspect
import itertools
import math
import numbers
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NoReturn, Union

import numpy as np

Shaped = Union[str, list["Shaped"], dict[str, "Shaped"]]

# A longer or deeper part becomes a definition, so that a loop stays within the limits of one formula.
_LONGEST_PART = 200

_FUNCTIONS = (
    "sign, fabs, sqrt, cbrt, exp, expm1, log, log2, log10, log1p, floor, ceil, erf, "
    "sin, cos, tan, sinh, cosh, tanh, arcsin, arccos, arctan, arcsinh, arctanh"
)
# The formula of each of NumPy's and SciPy's universal functions.
_PATTERNS = {name: name + "({})" for name in _FUNCTIONS.split(", ")} | {
    "add": "({} + {})",
    "subtract": "({} - {})",
    "multiply": "({} * {})",
    "divide": "({} / {})",
    "true_divide": "({} / {})",
    "floor_divide": "floor({} / {})",
    "remainder": "mod({}, {})",
    "power": "({}^{})",
    "float_power": "({}^{})",
    "negative": "(-{})",
    "positive": "{}",
    "conjugate": "{}",
    "absolute": "abs({})",
    "square": "({}^2)",
    "reciprocal": "(1 / {})",
    "exp2": "(2^{})",
    "expit": "(0.5 + tanh({} / 2) / 2)",
    "erfc": "(1 - erf({}))",
    "deg2rad": "({} * pi / 180)",
    "radians": "({} * pi / 180)",
    "rad2deg": "({} * 180 / pi)",
    "degrees": "({} * 180 / pi)",
    "minimum": "min({}, {})",
    "maximum": "max({}, {})",
    "fmin": "min({}, {})",
    "fmax": "max({}, {})",
    "clip": "clamp({}, {}, {})",
    "hypot": "hypot({}, {})",
    "arctan2": "atan2({}, {})",
    "copysign": "(abs({}) * if({} < 0, -1, 1))",
    "heaviside": "if({0}, {0} > 0, {1})",
    "less": "({} < {})",
    "less_equal": "({} <= {})",
    "greater": "({} > {})",
    "greater_equal": "({} >= {})",
    "equal": "({} == {})",
    "not_equal": "({} != {})",
    "logical_and": "if({}, {} != 0, 0)",
    "logical_or": "if({}, 1, {} != 0)",
    "logical_not": "({} == 0)",
    "bitwise_and": "if({}, {} != 0, 0)",
    "bitwise_or": "if({}, 1, {} != 0)",
    "invert": "({} == 0)",
    "where": "if({}, {}, {})",
}


class TraceError(TypeError):
    """A function cannot be turned into a formula. The message says what to write."""


def _operator(name: str, *, reflected: bool = False) -> Callable[..., Any]:
    def method(self: Symbol, *others: object) -> Any:
        return self.tracer.apply(name, (*others, self) if reflected else (self, *others))

    return method


class Symbol:
    """Stands for a value while a function is traced."""

    def __init__(self, tracer: Tracer, text: str) -> None:
        self.tracer = tracer
        self.text = text

    def __repr__(self) -> str:
        return f"Symbol({self.text!r})"

    __add__, __radd__ = _operator("add"), _operator("add", reflected=True)
    __sub__, __rsub__ = _operator("subtract"), _operator("subtract", reflected=True)
    __mul__, __rmul__ = _operator("multiply"), _operator("multiply", reflected=True)
    __truediv__, __rtruediv__ = _operator("divide"), _operator("divide", reflected=True)
    __floordiv__, __rfloordiv__ = _operator("floor_divide"), _operator("floor_divide", reflected=True)
    __mod__, __rmod__ = _operator("remainder"), _operator("remainder", reflected=True)
    __pow__, __rpow__ = _operator("power"), _operator("power", reflected=True)
    __and__, __rand__ = _operator("logical_and"), _operator("logical_and", reflected=True)
    __or__, __ror__ = _operator("logical_or"), _operator("logical_or", reflected=True)
    __neg__, __pos__, __abs__, __invert__ = map(_operator, ("negative", "positive", "absolute", "invert"))
    __lt__, __le__, __gt__, __ge__ = map(_operator, ("less", "less_equal", "greater", "greater_equal"))
    __eq__, __ne__ = _operator("equal"), _operator("not_equal")

    def __bool__(self) -> NoReturn:
        raise TraceError(
            f"`if`, `and`, `or`, `min` and `max` cannot be traced on the value {self.text}. Write "
            "np.where(condition, a, b), join conditions with & and |, and use np.minimum and np.maximum"
        )

    def __float__(self) -> NoReturn:
        raise TraceError(
            f"the value {self.text} cannot become a plain number while it is traced. Write np.sin for math.sin and "
            "the like, np.where for np.piecewise, and return a list in place of filling an array of floats"
        )

    __int__ = __index__ = __float__

    def __xor__(self, other: object) -> NoReturn:
        raise TraceError("^ is no power in Python. Write **")

    __rxor__ = __xor__

    def __getattr__(self, name: str) -> Callable[..., Any]:
        """NumPy applies a function to an array of symbols by calling the method of that name on each."""
        if name not in _PATTERNS:
            raise AttributeError(f"a traced value has no {name!r}. Write arithmetic and NumPy's functions of numbers")
        return functools.partial(_operator(name), self)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: object, **options: Any) -> Any:
        if method != "__call__" or ufunc.__name__ not in _PATTERNS or options.keys() - {"out"}:
            raise TraceError(f"{ufunc.__name__} cannot be traced. Write it with {_FUNCTIONS} or where")
        result = self.tracer.apply(ufunc.__name__, inputs)
        if "out" not in options:
            return result
        options["out"][0][...] = result
        return options["out"][0]

    def __array_function__(self, function: Any, types: object, args: Sequence[Any], kwargs: dict[str, Any]) -> Any:
        name = function.__name__
        given = inspect.signature(function).bind(*args, **kwargs).arguments if name in ("clip", "interp") else {}
        if name == "where" and len(args) == 3:
            return self.tracer.apply("where", args)
        if name in ("zeros_like", "ones_like"):
            return Symbol(self.tracer, "1" if name == "ones_like" else "0")
        if name == "clip":
            least, most = given.get("a_min", given.get("min")), given.get("a_max", given.get("max"))
            value = given["a"] if least is None else np.maximum(given["a"], least)
            return value if most is None else np.minimum(value, most)
        if name == "polyval":
            return functools.reduce(lambda total, coefficient: total * args[1] + coefficient, args[0])
        if name == "interp" and given.keys() == {"x", "xp", "fp"}:
            x, points, values = given["x"], given["xp"], given["fp"]
            if len(points) != len(values) or not np.all(np.diff(np.asarray(points, dtype=float)) > 0):
                raise TraceError("np.interp needs points that rise, and a value for each")
            segments = zip(points, points[1:], values, values[1:])
            return sum(((fb - fa) / (b - a) * (np.clip(x, a, b) - a) for a, b, fa, fb in segments), values[0])
        raise TraceError(f"np.{name} cannot be traced. Write it with arithmetic, np.where and functions such as np.sin")


class Tracer:
    """Traces functions of the same names. `definitions` gathers the parts that their formulas refer to."""

    def __init__(self, variables: Sequence[str], parameters: Iterable[str] = ()) -> None:
        self.names = [*variables, *parameters]
        self.definitions: dict[str, str] = {}
        self._free_names = (f"_{k}" for k in itertools.count(1) if f"_{k}" not in self.names)

    def trace(self, function: Callable[..., object]) -> Shaped:
        """Calls the function with a symbol for each name that it takes, and returns its result as text."""
        positional, named = [], {}
        for name, argument in inspect.signature(function).parameters.items():
            if argument.kind is argument.VAR_KEYWORD:
                taken = inspect.signature(function).parameters
                named.update({known: Symbol(self, known) for known in self.names if known not in taken})
            elif name == "t" and name in self.names and isinstance(argument.default, numbers.Real):
                raise TraceError("`t` is the time, and would not keep its default. Give a constant another name")
            elif name in self.names and argument.kind is argument.POSITIONAL_ONLY:
                positional.append(Symbol(self, name))
            elif name in self.names:
                named[name] = Symbol(self, name)
            elif argument.default is argument.empty:
                raise TraceError(
                    f"the function takes {name!r}, but its arguments must be named among {', '.join(self.names)}. "
                    f"Rename it, or list {name!r} in `parameters`"
                )
        return self._shaped(function(*positional, **named))

    def apply(self, name: str, operands: Sequence[object]) -> Any:
        """Returns the symbol of a function of symbols and numbers, or an array of them if an operand is one."""
        if any(isinstance(operand, (np.ndarray, list, tuple)) for operand in operands):
            each = np.frompyfunc(lambda *entries: self.apply(name, entries), len(operands), 1)
            return each(*(np.array(operand, dtype=object) for operand in operands))
        # An infinite bound, as of np.clip(x, 0, np.inf), bounds nothing.
        unbounded = {"minimum": math.inf, "maximum": -math.inf}.get(name)
        if isinstance(operands[-1], float) and operands[-1] == unbounded:
            return operands[0]
        text = _PATTERNS[name].format(*map(self._text, operands))
        if len(text) <= _LONGEST_PART:
            return Symbol(self, text)
        part = next(self._free_names)
        self.definitions[part] = text
        return Symbol(self, part)

    def _text(self, value: object) -> str:
        if isinstance(value, Symbol):
            return value.text
        if not isinstance(value, (numbers.Real, np.bool_)) or not math.isfinite(value):
            raise TraceError(f"{value!r} cannot be part of a formula. Use and return only finite numbers")
        number = float(value)
        return f"({number!r})" if math.copysign(1, number) < 0 else repr(number)

    def _shaped(self, result: object) -> Shaped:
        if isinstance(result, np.ndarray):
            result = result.tolist()
        if isinstance(result, Mapping):
            return {str(name): self._shaped(value) for name, value in result.items()}
        if isinstance(result, (list, tuple)):
            return [self._shaped(value) for value in result]
        return self._text(result)


def traced_law(keys: Mapping[str, Any]) -> dict[str, Any]:
    """Returns the keys of the law "formula", with text in place of each function."""
    named = {key: dict(keys[key]) for key in ("states", "definitions") if isinstance(keys.get(key), Mapping)}
    tracer = Tracer(["d", "v", "t", *itertools.chain(*named.values())], keys.get("parameters", ()))

    def text(label: str, formula: object) -> object:
        if not callable(formula):
            return formula
        try:
            result = tracer.trace(formula)
        except TraceError as error:
            raise TraceError(f"{label}: {error}").with_traceback(error.__traceback__) from None
        if not isinstance(result, str):
            raise TraceError(f"{label}: the function must return one value. Give each state's rate under `states`")
        return result

    law: dict[str, Any] = {key: text(key, value) for key, value in keys.items()}
    for key, formulas in named.items():
        law[key] = {name: text(f"{key}.{name}", formula) for name, formula in formulas.items()}
    if tracer.definitions:
        law["definitions"] = {**law.get("definitions", {}), **tracer.definitions}
    return law


@dataclass(frozen=True)
class Traced:
    """A function's result with the text of a formula for each value, and the parts that they refer to."""

    result: Shaped
    definitions: dict[str, str]


def trace(function: Callable[..., object], variables: Sequence[str], parameters: Iterable[str] = ()) -> Traced:
    """Traces one function, whose arguments are named among the variables and the parameters."""
    tracer = Tracer(variables, parameters)
    return Traced(tracer.trace(function), tracer.definitions)
