"""Critical exponents of lattice models, from fixscale's simulations or from your own."""

from . import _core
from ._calls import FixscaleWarning
from ._core import InputError, StoreError
from ._exponents import Exponents, Fit, Fitted
from ._points import Covariance, Estimate, FixedEstimate, Peak, Peaks, Point, Points
from ._study import Recorder, Study, describe

__version__ = _core.version()
__all__ = ["Covariance", "Estimate", "Exponents", "Fit", "Fitted", "FixedEstimate",
           "FixscaleWarning", "InputError", "Peak", "Peaks", "Point", "Points", "Recorder",
           "StoreError", "Study", "describe"]
