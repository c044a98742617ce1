"""What the kinds that count steps to escape have in common."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from visualiser.core.drawables import Uniforms
from visualiser.fractals.shared.channels import channels_of


def meter_counts(results: NDArray[np.float32]) -> Uniforms:
    """The uniforms that fit the palette to a sample of counts. They are means, which hardly
    change from one frame to the next, unlike a least or a greatest count."""
    wholes, fractions, closest, _ = channels_of(results.astype(float))
    inside = wholes < 0
    counts = np.sort((wholes + fractions)[~inside]) if not inside.all() else np.zeros(1)
    lowest = counts[: len(counts) // 20 + 1].mean()
    return {
        "lowest": divmod(lowest, 1),
        "spread": np.exp(np.log(np.abs(counts - lowest) + 1.5).mean()),
        "typical_closest": closest[inside].mean() if inside.any() else -2.0,
    }


def regions_of_counts(counts: NDArray[Any]) -> NDArray[np.bool_]:
    """The pixels inside the set, or on a filament: where the count leaps to the next pixel."""
    return (counts < 0) | (np.hypot(*np.gradient(counts.astype(float))) > 2)
