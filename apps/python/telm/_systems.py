"""Short ways to write a first-order system, its inputs and what is watched on it, from plain functions."""

import inspect
import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace

from ._document import Keys
from ._keys import Component, Envelope, Number, Response, System
from ._loads import Excitation, component_from
from ._structures import Quantity
from ._tracing import TraceError, trace

#: The engine takes no longer one.
_LONGEST_FORMULA = 10_000


def _other_arguments(function: Callable[..., object], known: Collection[str]) -> list[str]:
    """Returns the names that the function takes with no default, apart from the known ones."""
    return [
        name
        for name, argument in inspect.signature(function).parameters.items()
        if name not in known and argument.default is argument.empty and argument.kind is not argument.VAR_KEYWORD
    ]


def first_order_system(
    rates: Callable[..., object], initial: Mapping[str, Number], parameters: Mapping[str, Number] | None = None
) -> System:
    """Returns the system whose rates a plain function gives. The function is traced once into formulas.

    `initial` names all the states, with their values at the start. The function takes states, parameters, the time `t`
    and the inputs of the load by their names. It returns the rates in the order of `initial`, or in a dict by state.
    """
    parameters = parameters or {}
    states = list(initial)
    inputs = _other_arguments(rates, [*states, *parameters, "t"])
    traced = trace(rates, [*states, *inputs, "t"], parameters)
    result = [traced.result] if isinstance(traced.result, str) else traced.result
    if isinstance(result, list) and len(result) == len(states):
        taken = [name for name in inspect.signature(rates).parameters if name in initial]
        if taken != [name for name in states if name in taken]:
            raise TraceError(
                f"the function takes {', '.join(taken)}, but `initial` has {', '.join(states)}, so the order of its "
                "rates is open. Give both the same order, or return a dict by state"
            )
        result = dict(zip(states, result, strict=True))
    formulas = (
        {name: text for name, text in result.items() if isinstance(text, str)} if isinstance(result, dict) else {}
    )
    if formulas.keys() != set(states):
        raise TraceError(f"the function must return one rate for each state of `initial`: {', '.join(states)}")
    return System({name: formulas[name] for name in states}, initial, parameters, definitions=traced.definitions)


def system_input(
    name: str,
    excitation: Excitation,
    *,
    envelope: Envelope | Keys | None = None,
    scale: Number | None = None,
    mean: Number | None = None,
) -> Component:
    """Makes the excitation a load of a system, whose formulas or function know it by this name."""
    return replace(component_from(excitation), input=name, envelope=envelope, scale=scale, mean=mean)


def of_states(response: str | Callable[..., object]) -> Quantity:
    """A formula or a plain function of a system's states, its parameters and the time `t`, each by its name."""
    if isinstance(response, str):
        return Quantity(Response(formula=response)._entries())
    for name, argument in inspect.signature(response).parameters.items():
        if argument.default is not argument.empty:
            raise TraceError(
                f"{name!r} has a default, which would hide a state or a parameter of that name. Leave the default "
                "out, or make it a constant inside the function"
            )
    traced = trace(response, _other_arguments(response, []))
    if not isinstance(traced.result, str):
        raise TraceError("the function must return one value. For several responses, give a list of them")
    return of_states(_written_out(traced.result, traced.definitions))


def _written_out(text: str, definitions: Mapping[str, str]) -> str:
    """Returns a formula with the text of each definition in place of its name. Each uses only earlier ones."""
    for name, part in reversed(list(definitions.items())):
        text = f"({part})".join(re.split(rf"\b{name}\b", text))
        if len(text) > _LONGEST_FORMULA:
            raise TraceError(f"the function is over {_LONGEST_FORMULA:,} characters long as a formula: shorten it")
    return text
