"""What the models of gears, gearboxes and motors share: torque spectra, and rolling bearings by ISO 281.

It is public, since no plugin may import another.
"""

from reliopt.machinery._bearings import BearingLoads, RollingBearing
from reliopt.machinery._shares import Share, fractions
from reliopt.machinery._spectrum import TorqueSpectrum, read_spectrum

__all__ = [
    "BearingLoads",
    "RollingBearing",
    "Share",
    "TorqueSpectrum",
    "fractions",
    "read_spectrum",
]
