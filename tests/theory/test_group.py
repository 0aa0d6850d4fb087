"""The group of a walk, against the published classification."""

from collections import Counter

from gpuwalks import model
from gpuwalks.models import families
from gpuwalks.models.simplify import effective_dimension
from gpuwalks.theory.group import Group, walk_group


def test_groups_of_bousquet_melou_and_mishna():
    """Of the 79 models, 16 have order 4, 5 order 6 and 2 order 8; four of these have orbit sum zero."""
    models = [model(steps) for steps, _ in families.representatives(0, 8, (None, None)) if steps]
    groups = [walk_group(walks) for walks in models if effective_dimension(walks) == 2]
    assert Counter(group.order for group in groups) == {None: 56, 4: 16, 6: 5, 8: 2}
    assert sum(group.orbit_sum_zero is True for group in groups) == 4
    assert walk_group(model("kreweras-3d")) == Group(24, True)
