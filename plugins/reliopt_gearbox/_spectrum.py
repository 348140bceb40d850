"""Load spectra: how the load cycles are shared among torques."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Annotated, Literal, Self, TypeAlias, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import Field, model_validator

import reliopt
from reliopt.machinery import Share, fractions

Floats: TypeAlias = NDArray[np.float64]
Regime = Literal["heavy", "uniform", "light", "very_light", "constant"]
REGIMES: tuple[str, ...] = get_args(Regime)

PAPER_LEVELS = 8
FINE_LEVELS = 1024
_BETA_SHAPES = {"heavy": (6, 2), "uniform": (1, 1), "light": (2.2, 3), "very_light": (1.8, 4)}


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Distinct torques as fractions of the highest, with their shares of all cycles. Idling is left out."""

    torques: Floats
    shares: Floats

    @classmethod
    def merged(cls, torques: ArrayLike, shares: ArrayLike) -> Spectrum:
        torques, shares = np.asarray(torques, dtype=float), np.asarray(shares, dtype=float)
        loaded = (torques > 0) & (shares > 0)
        # Torques that differ by rounding alone are one level.
        _, first, level = np.unique(np.log(torques[loaded]).round(10), return_index=True, return_inverse=True)
        distinct = torques[loaded][first]
        return cls(distinct / distinct[-1], np.bincount(level, shares[loaded]).astype(float))

    def moment(self, power: float) -> float:
        """The mean of the relative torque to this power."""
        return float(np.sum(self.shares * self.torques**power))

    def blended(self, scales: Mapping[float, float]) -> Spectrum:
        """This spectrum at several scales, each of which has its share of the cycles."""
        if len(scales) == 1:
            return self
        return Spectrum.merged(
            np.outer(list(scales), self.torques), np.outer(list(scales.values()), self.shares)
        )


@lru_cache(maxsize=64)
def cut_beta(a: float, b: float, levels: int) -> Spectrum:
    """A beta distribution in equal steps of torque, each counted at its upper end."""
    from scipy.special import betaincc

    edges = np.linspace(0, 1, levels + 1)
    # The top level stays, however rare: it is the torque that a capacity refers to.
    return Spectrum(edges[1:], np.maximum(-np.diff(betaincc(a, b, edges)), 1e-300))


@lru_cache(maxsize=64)
def cut_record(record: reliopt.Table, levels: int) -> Spectrum:
    """Measured torques in equal steps up to the highest, each counted at its upper end."""
    torques = record.numbers("torque")
    if len(negative := np.flatnonzero(torques < 0)):
        raise reliopt.InputError(
            f"{record.place(int(negative[0]))}: the torque is {torques[negative[0]]:g}, but must not be "
            "negative; coasting loads the other flanks, so enter it as 0"
        )
    if not torques.any():
        raise reliopt.InputError(f"{record.name}: no torque is above zero")
    counts = np.bincount(np.ceil((torques / torques.max() * levels).round(9)).astype(np.intp))
    return Spectrum.merged(np.arange(len(counts)), counts / len(torques))


class Level(reliopt.Inputs):
    """One step of a load spectrum."""

    torque: float = Field(ge=0, description="Torque, on any scale.")
    share: Share = reliopt.quantity("", description="Share of the load cycles.")


class Loading(reliopt.Inputs):
    """A load spectrum, given in one of four ways."""

    spectrum: list[Level] | None = Field(
        default=None, description="Torque levels with their shares of cycles."
    )
    torque_samples: reliopt.Table | None = Field(
        default=None,
        description="A measured record, in a column `torque`; each row stands for as many cycles.",
    )
    regime: Regime | None = Field(default=None, description="A standard spectrum.")
    beta: list[Annotated[float, Field(gt=0, le=1000)]] | None = Field(
        default=None,
        min_length=2,
        max_length=2,
        description="The two shapes of a beta distribution of torque.",
    )

    @model_validator(mode="after")
    def _one_sound_spectrum(self) -> Self:
        given = [name for name in Loading.model_fields if getattr(self, name) is not None]
        if len(given) != 1:
            found = " and ".join(given) or "none"
            raise ValueError(f"give one of spectrum, torque_samples, regime and beta; found {found}")
        if self.spectrum is not None or self.torque_samples is not None:
            self.cut(FINE_LEVELS)
        return self

    def cut(self, levels: int) -> Spectrum:
        """The spectrum, in so many `levels` if it is continuous. A table keeps its own."""
        if self.spectrum is not None:
            return _from_levels(self.spectrum)
        if self.torque_samples is not None:
            return cut_record(self.torque_samples, levels)
        if self.beta is not None:
            return cut_beta(*self.beta, levels)
        return named_spectrum(str(self.regime), {}, levels)


def _from_levels(rows: list[Level]) -> Spectrum:
    shares = fractions([row.share for row in rows], "the shares of the spectrum")
    if not any(row.torque and row.share for row in rows):
        raise ValueError("the spectrum has no cycles at a torque above zero")
    return Spectrum.merged([row.torque for row in rows], shares)


def spectrum_names(own: Iterable[str]) -> list[str]:
    return [*own, *REGIMES]


def named_spectrum(name: str, own: Mapping[str, Loading], levels: int) -> Spectrum:
    """One of the user's `own` spectra, or else a standard one."""
    if name in own:
        return own[name].cut(levels)
    if name == "constant":
        return Spectrum(np.ones(1), np.ones(1))
    return cut_beta(*_BETA_SHAPES[name], levels)
