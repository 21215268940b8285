"""Grouping unit vectors into themes, with no number of them to choose.

Near-copies become one point. Ward's tree of the points is cut where the silhouette is best, after
each point has moved to its nearest group. Then what fits its group badly leaves it.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.distance import squareform

Vectors = NDArray[np.float32]
Labels = NDArray[Any]

UNSORTED = -1
# Cosine similarities.
NEAR_COPY, UNRELATED, SURELY_RELATED = 0.8, 0.1, 0.3


class Shape(NamedTuple):
    """Of a theme. A text's product with `mean` is its mean similarity to the members."""

    mean: Vectors
    cohesion: float
    """The same among the members."""

    @classmethod
    def of(cls, members: Vectors) -> "Shape":
        mean, n = members.mean(axis=0), len(members)
        return cls(mean, float((n * mean @ mean - 1) / (n - 1)) if n > 1 else 1)

    @property
    def least(self) -> float:
        """The similarity that a member needs."""
        return min(max(self.cohesion / 2, UNRELATED), SURELY_RELATED)


def group(vectors: Vectors, smallest: int) -> Labels:
    if len(vectors) < smallest:
        return np.full(len(vectors), UNSORTED)
    point_of = _renumbered(fcluster(_tree(vectors, "average"), 1 - NEAR_COPY, "distance"))
    sums = _sums(vectors, point_of)
    labels = _joined(points := _unit(sums), _best_cut(points))[point_of]
    for label in np.unique(labels):
        members = labels == label
        own, sizes = np.unique(point_of[members], return_counts=True)
        if len(own) > 1:
            shape, total = Shape.of(vectors[members]), sums[own].sum(axis=0)
            to_the_rest = (sums[own] * (total - sums[own])).sum(axis=1)
            fits = to_the_rest / sizes / (sizes.sum() - sizes) >= shape.least
            leaving = members & np.isin(point_of, own[~fits])
            labels[leaving] = len(vectors) + point_of[leaving]
    labels = _renumbered(labels)
    return np.where(np.bincount(labels)[labels] >= smallest, labels, UNSORTED)


def place(vectors: Vectors, shapes: Sequence[Shape]) -> tuple[Labels, Vectors]:
    """Each one's theme, and its similarity to that as a share of the theme's cohesion."""
    if not shapes:
        return np.full(len(vectors), UNSORTED), np.zeros(len(vectors), np.float32)
    means = np.stack([shape.mean for shape in shapes])
    nearest = (vectors @ _unit(means).T).argmax(axis=1)
    similarity = (vectors * means[nearest]).sum(axis=1)
    least, cohesion = np.array([(each.least, each.cohesion) for each in shapes])[nearest].T
    return np.where(similarity >= least, nearest, UNSORTED), similarity / cohesion.clip(UNRELATED)


def is_new(shape: Shape, known: Sequence[Shape]) -> bool:
    """Whether its members are much more like each other than like any known theme."""
    nearest = max((float(shape.mean @ other.mean) for other in known), default=0)
    return shape.cohesion > 1.5 * max(nearest, 1.5 * UNRELATED) and nearest < 0.45


def _best_cut(points: Vectors) -> Labels:
    if len(points) < 4:
        return np.zeros(len(points), int)
    tree, most = _tree(points, "ward"), min(len(points) // 2, 2.5 * len(points) ** 0.5)
    counts = sorted({round(count) for count in np.geomspace(2, most, 16)})
    cuts = [_settled(points, fcluster(tree, count, "maxclust")) for count in counts]
    scores = [_silhouette(points, cut) for cut in cuts]
    # Fewer themes while that is about as good. A coarser peak is families of topics, not topics.
    best, enough = scores.index(max(scores)), max(scores) - 0.03 * abs(max(scores))
    while best and scores[best - 1] >= enough:
        best -= 1
    return cuts[best]


def _joined(points: Vectors, labels: Labels) -> Labels:
    """Joins groups that are alike. The fewer the points, the less they can tell apart."""
    alike = np.interp(np.log(len(points)), np.log([50, 500]), [0.33, 0.6])
    while labels.max() > 0:
        means = _sums(points, labels) / np.bincount(labels)[:, None]
        between = np.triu(means @ means.T, 1)
        if between.max() < alike:
            break
        kept, gone = np.unravel_index(between.argmax(), between.shape)
        labels = _renumbered(np.where(labels == gone, kept, labels))
    return labels


def _settled(points: Vectors, labels: Labels) -> Labels:
    """Each point goes to the group whose centre is nearest, not counting itself."""
    rows = np.arange(len(points))
    for _ in range(5):
        sums = _sums(points, labels := _renumbered(labels))
        products, lengths = points @ sums.T, np.linalg.norm(sums, axis=1).clip(1e-6)
        own = products[rows, labels]
        nearness = products / lengths
        nearness[rows, labels] = (own - 1) / np.sqrt(
            (lengths[labels] ** 2 - 2 * own + 1).clip(1e-4)
        )
        labels = nearness.argmax(axis=1)
    return _renumbered(labels)


def _silhouette(points: Vectors, labels: Labels) -> float:
    """Rousseeuw's, 1987, by cosine distance. That needs only each group's sum."""
    rows, sizes = np.arange(len(points)), np.bincount(labels)
    if len(sizes) == 1:
        return 0
    products = points @ _sums(points, labels).T
    within = 1 - (products[rows, labels] - 1) / (sizes[labels] - 1).clip(1)
    products[rows, labels] = -np.inf
    between = 1 - (products / sizes).max(axis=1)
    each = (between - within) / np.maximum(within, between).clip(1e-6)
    return float(np.where(sizes[labels] > 2, each, 0).mean())


def _tree(vectors: Vectors, method: str) -> Any:
    distances = squareform((1 - vectors @ vectors.T).clip(0), checks=False)
    return linkage(np.sqrt(2 * distances) if method == "ward" else distances, method)


def _sums(vectors: Vectors, labels: Labels) -> Vectors:
    members: Vectors = (labels == np.arange(labels.max() + 1)[:, None]).astype(np.float32)
    return members @ vectors


def _renumbered(labels: Labels) -> Labels:
    return np.unique(labels, return_inverse=True)[1]


def _unit(vectors: Vectors) -> Vectors:
    unit: Vectors = vectors / np.linalg.norm(vectors, axis=1, keepdims=True).clip(1e-9)
    return unit
