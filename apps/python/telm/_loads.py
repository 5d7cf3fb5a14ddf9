"""Short ways to write a component of the load: its source, and how it acts on the structure."""

from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

from ._document import Keys, Part, Shorthand
from ._keys import Component, Deterministic, Envelope, FrequencyBands, LoadVector, Number, Record, Records, Spectrum


@dataclass(frozen=True)
class Harmonics(Part):
    """A random process as a sum of sines and cosines: at least `count` of them, up to at least `cutoff` rad/s."""

    spectrum: Spectrum | Keys
    count: int = field(kw_only=True)
    cutoff: float = field(kw_only=True)


#: The source of a component. A dict stands for a spectrum.
Excitation: TypeAlias = Spectrum | Harmonics | Deterministic | Record | Records | Keys


def component_from(source: Excitation) -> Component:
    """Returns a component that has only its source."""
    if isinstance(source, Harmonics):
        return Component(spectrum=source.spectrum, harmonics=FrequencyBands(count=source.count, cutoff=source.cutoff))
    if isinstance(source, Deterministic):
        return Component(history=source)
    if isinstance(source, Records):
        return Component(records=source)
    return Component(record=source) if isinstance(source, Record) else Component(spectrum=source)


@dataclass(frozen=True)
class Loading(Shorthand[Component]):
    """A `Component` of the load, scale x envelope x excitation + mean, that is a ground motion or a force.

    `pattern` is the influence vector of a ground motion, or the vector of a force. If it is None, `Problem` puts in a 1
    for each degree of freedom.
    """

    excitation: Excitation
    action: Literal["ground", "load"]
    pattern: LoadVector | None = None
    envelope: Envelope | Keys | None = None
    scale: Number | None = None
    mean: Number | None = None

    def _entries(self) -> dict[str, Any]:
        shaping = Component(envelope=self.envelope, scale=self.scale, mean=self.mean)
        return {self.action: self.pattern, **component_from(self.excitation)._entries(), **shaping._entries()}


def ground_motion(
    excitation: Excitation,
    influence: LoadVector | None = None,
    *,
    envelope: Envelope | Keys | None = None,
    scale: Number | None = None,
    mean: Number | None = None,
) -> Loading:
    """Makes the excitation the ground's acceleration. By default it moves every degree of freedom alike."""
    return Loading(excitation, "ground", influence, envelope, scale, mean)


def applied_load(
    excitation: Excitation,
    pattern: LoadVector | None = None,
    *,
    envelope: Envelope | Keys | None = None,
    scale: Number | None = None,
    mean: Number | None = None,
) -> Loading:
    """Makes the excitation a force. By default it acts on every degree of freedom alike."""
    return Loading(excitation, "load", pattern, envelope, scale, mean)
