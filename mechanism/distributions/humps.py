"""A market of casual buyers and fans: the classic distribution that needs ironing."""

from typing import Any

from scipy import special, stats
from scipy.optimize.elementwise import find_root

from mechanism.support.arguments import Array, finite_number

# Each hump is a beta distribution whose two parameters sum to this.
SHARPNESS = 30


def _mix(function: Any, fans: Any, gap: Any) -> Array:
    near, far = SHARPNESS * (1 - gap) / 2, SHARPNESS * (1 + gap) / 2
    return (1 - fans) * function(near, far) + fans * function(far, near)


def humps_density(x: Array, fans: Any, gap: Any) -> Array:
    return _mix(lambda a, b: x ** (a - 1) * (1 - x) ** (b - 1) / special.beta(a, b), fans, gap)


def _below(x: Array, fans: Any, gap: Any) -> Array:
    return _mix(lambda a, b: special.betainc(a, b, x), fans, gap)


def humps_above(x: Array, fans: Any, gap: Any) -> Array:
    return _below(1 - x, 1 - fans, gap)


class _TwoHumped(stats.rv_continuous):
    def _pdf(self, x: Array, fans: Array, gap: Array) -> Array:
        return humps_density(x, fans, gap)

    def _cdf(self, x: Array, fans: Array, gap: Array) -> Array:
        return _below(x, fans, gap)

    def _sf(self, x: Array, fans: Array, gap: Array) -> Array:
        return humps_above(x, fans, gap)

    def _ppf(self, share: Array, fans: Array, gap: Array) -> Array:
        # SciPy's fallback takes a millisecond for each share.
        def excess(x: Array, share: Array, fans: Array, gap: Array) -> Array:
            return self._cdf(x, fans, gap) - share

        return find_root(excess, (0, 1), args=(share, fans, gap), tolerances={"xrtol": 1e-14}).x

    def _isf(self, share: Array, fans: Array, gap: Array) -> Array:
        return 1 - self._ppf(share, 1 - fans, gap)

    def _stats(self, fans: Array, gap: Array) -> tuple[Array, None, None, None]:
        return 0.5 + gap * (fans - 0.5), None, None, None


_FAMILY = _TwoHumped(a=0, b=1, name="two_humped")


def two_humped(fans: float = 0.25, gap: float = 0.5) -> Any:
    """A SciPy distribution on [0, 1]: a share `fans` around 1/2 + gap/2, the rest mirrored."""
    fans, gap = finite_number("fans", fans), finite_number("gap", gap)
    if not (0 < fans < 1 and 0 < gap <= 0.9):
        raise ValueError("fans must lie strictly between 0 and 1, and gap above 0 and up to 0.9.")
    return _FAMILY(fans, gap)
