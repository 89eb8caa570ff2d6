"""Logarithmic axes that read as ordinary numbers."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.axis import Axis


def plain_log_ticks(axis: "Axis") -> None:
    """Call once the limits are set: the narrower the axis, the more ticks a decade gets."""
    from matplotlib import ticker

    low, high = axis.get_view_interval()
    if high / low < 8:
        axis.set_major_locator(ticker.MaxNLocator(6))
    elif high / low < 300:
        axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
    else:
        return
    axis.set_major_formatter(ticker.StrMethodFormatter("{x:.8g}"))
    axis.set_minor_locator(ticker.NullLocator())
