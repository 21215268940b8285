import numpy as np

from reactions.themes.grouping import group


def test_topics_stay_apart_when_their_families_would_group_about_as_well():
    draw, topics = np.random.default_rng(0).normal, np.arange(1440) % 36
    vectors = 1.11 * draw(size=(3, 384))[topics % 3] + draw(size=(36, 384))[topics]
    vectors += 1.3 * draw(size=vectors.shape)
    vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
    themes = group(vectors.astype(np.float32), smallest=3)
    assert len(set(themes)) >= 30
    assert len(set(zip(themes, topics, strict=True))) == 36, "A topic was split."
