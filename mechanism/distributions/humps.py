"""Casual buyers and fans: the classic distribution that needs ironing.

It mixes two beta distributions on [0, 1] that mirror each other, with means 1/2 − gap/2 and
1/2 + gap/2. The upper one holds a share `fans` of the buyers.
"""

from typing import Any

from scipy import special, stats
from scipy.optimize.elementwise import find_root

from mechanism.support.arguments import Array, finite_number

# The two parameters of each hump sum to this, which gives it a standard deviation below 0.09.
SHARPNESS = 30
# Up to this gap both parameters are at least 1.5, so that the density vanishes at both ends.
WIDEST_GAP = 0.9


def _mix(function: Any, fans: Any, gap: Any) -> Array:
    """The average over both humps of a function of the beta parameters."""
    near, far = SHARPNESS * (1 - gap) / 2, SHARPNESS * (1 + gap) / 2
    return (1 - fans) * function(near, far) + fans * function(far, near)


class _TwoHumped(stats.rv_continuous):
    def _pdf(self, x: Array, fans: Array, gap: Array) -> Array:
        return _mix(lambda a, b: x ** (a - 1) * (1 - x) ** (b - 1) / special.beta(a, b), fans, gap)

    def _cdf(self, x: Array, fans: Array, gap: Array) -> Array:
        return _mix(lambda a, b: special.betainc(a, b, x), fans, gap)

    def _sf(self, x: Array, fans: Array, gap: Array) -> Array:
        # The lower tail of the mirror image keeps the digits that 1 − F would lose.
        return self._cdf(1 - x, 1 - fans, gap)

    def _ppf(self, share: Array, fans: Array, gap: Array) -> Array:
        """One root search for all shares, to fourteen digits. SciPy's takes them one by one."""

        def excess(x: Array, share: Array, fans: Array, gap: Array) -> Array:
            return self._cdf(x, fans, gap) - share

        return find_root(excess, (0, 1), args=(share, fans, gap), tolerances={"xrtol": 1e-14}).x

    def _isf(self, share: Array, fans: Array, gap: Array) -> Array:
        return 1 - self._ppf(share, 1 - fans, gap)

    def _stats(self, fans: Array, gap: Array) -> tuple[Array, None, None, None]:
        return 0.5 + gap * (fans - 0.5), None, None, None


_FAMILY = _TwoHumped(a=0, b=1, name="two_humped")


def two_humped(fans: float = 0.25, gap: float = 0.5, scale: float = 1.0) -> Any:
    """A SciPy distribution on [0, 1]: a share `fans` around 1/2 + gap/2, the rest mirrored.

    `scale` multiplies every type.
    """
    fans, gap = finite_number("fans", fans), finite_number("gap", gap)
    if not (0 < fans < 1 and 0 < gap <= WIDEST_GAP):
        raise ValueError(
            f"fans must lie strictly between 0 and 1, and gap above 0 and up to {WIDEST_GAP}."
        )
    if (scale := finite_number("scale", scale)) <= 0:
        raise ValueError(f"scale must be above 0, not {scale:g}.")
    return _FAMILY(fans, gap) if scale == 1 else _FAMILY(fans, gap, scale=scale)
