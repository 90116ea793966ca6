"""Boxes in columns, each joined to its parent in the column before."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from ui.drawings.svg import Box, wire

ACROSS, DOWN = 26, 7


@dataclass
class Branch:
    box: Box
    children: list["Branch"] = field(default_factory=list)
    dashed: bool = False  # the line from its parent

    @property
    def height(self) -> float:
        return max(self.box.height + DOWN, sum(child.height for child in self.children))

    @property
    def reach(self) -> float:
        """How far its descendants extend beyond its own box."""
        return max((ACROSS + child.box.width + child.reach for child in self.children), default=0)


def descendants(branch: Branch, edge: float, middle: float, way: int = 1) -> Iterator[str]:
    """Draw them from one edge of the branch's box, to the right (1) or to the left (-1)."""
    top = middle - sum(child.height for child in branch.children) / 2
    for child in branch.children:
        near, y = edge + way * ACROSS, top + child.height / 2
        far = near + way * child.box.width
        yield wire((edge, middle), (near, y), dashed=child.dashed)
        yield child.box.at(min(near, far), y)
        yield from descendants(child, far, y, way)
        top += child.height
