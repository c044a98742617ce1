"""Renderers that layers have finished with, kept for the next layers.

A new one would have to make its GL objects afresh.
"""

from collections import defaultdict

from visualiser.core.runtime.memory import Share
from visualiser.rendering.gl.gpu import Gpu
from visualiser.rendering.renderer import Renderer


class SpareRenderers:
    def __init__(self, gpu: Gpu) -> None:
        self._gpu = gpu
        self._kept: dict[Share, list[Renderer]] = defaultdict(list)

    def take(self, share: Share) -> Renderer:
        kept = self._kept[share]
        return kept.pop() if kept else Renderer(self._gpu, share)

    def put_back(self, renderer: Renderer, share: Share) -> None:
        """It must have been released."""
        self._kept[share].append(renderer)
