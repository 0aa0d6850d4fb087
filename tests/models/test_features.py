"""A feature that a method has never heard of must not inherit its answers."""

from dataclasses import dataclass, fields, replace

import pytest

import gpuwalks
from gpuwalks.budget import Deadline
from gpuwalks.counting.hadamard.splits import split_of
from gpuwalks.models.arrival import arrival_note
from gpuwalks.models.model import Feature, Model
from gpuwalks.models.simplify import simplified
from gpuwalks.theory.exact.notch import notch_of
from gpuwalks.theory.forms import classical
from gpuwalks.theory.group import is_group_computed


@dataclass(frozen=True)
class WithPatterns(Model):
    forbidden: tuple[str, ...] = ()


def with_pattern(model):
    return WithPatterns(*(getattr(model, field.name) for field in fields(model)), forbidden=("UU",))


def with_sign(model):
    (step, _), *others = model.weights
    return replace(model, weights=((step, -1), *others))


@pytest.mark.parametrize(
    ("steps", "options", "features"),
    [
        ("simple", {"start": (1, 1), "region": "x>=0, y<=2x"}, set()),
        ("N,N,S", {}, {Feature.WEIGHTS}),
        ("1/2*(1) (-1)", {"end": "origin"}, {Feature.WEIGHTS, Feature.END_PLANES}),
        ("simple", {"avoid": (1, 1), "end": "x=y or y=0"}, {Feature.HOLES, Feature.END_SET}),
        ("E,N", {"end": "x=y", "length": "x", "every": 2}, {Feature.END_PLANES, Feature.LENGTH, Feature.EVERY}),
    ],
)
def test_the_features_of_a_model(steps, options, features):
    assert gpuwalks.model(steps, **options).features == features


@pytest.mark.parametrize("changed", [with_pattern, with_sign])
@pytest.mark.parametrize(
    ("answers", "steps", "options"),
    [
        (classical, "kreweras", {}),
        (is_group_computed, "kreweras", {}),
        (lambda model: notch_of(model, Deadline()), "simple", {"region": "x>=0 or y>=0"}),
        (lambda model: split_of(model, 100), "(1,0,0) (-1,1,1) (-1,-1,0) (-1,0,-1)", {}),
        (arrival_note, "diagonal", {"end": "x=y+1"}),
        (lambda model: simplified(model) != model, "E,N", {"avoid": "y=x+1"}),
    ],
    ids=["theorems", "group", "wedge", "Hadamard", "arrival", "simplification"],
)
def test_a_method_is_silent_on_a_feature_that_it_does_not_name(answers, steps, options, changed):
    model = gpuwalks.model(steps, **options)
    assert answers(model)
    assert not answers(changed(model))


@pytest.mark.parametrize("changed", [with_pattern, with_sign])
def test_such_a_model_is_not_counted_as_a_plain_one(changed):
    with pytest.raises(gpuwalks.InputError, match="cannot be counted"):
        gpuwalks.count(changed(gpuwalks.model("dyck")), 5)
