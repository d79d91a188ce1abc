"""Everything public says what it takes and what it gives, in Google's style."""

import inspect
import re
from dataclasses import fields, is_dataclass
from functools import cached_property

import pytest

import solver
from solver import formats, model, samples, studies, teaching
from solver.studies import views

PUBLIC = [
    *(getattr(package, name) for package in (solver, studies, samples) for name in package.__all__),
    # What those take and give, and what the docs' other examples use.
    *(formats.ImportOptions, model.Fault, model.Violation, views.gap_curves, views.network_rows),
    *(teaching.record_benders, teaching.BendersRun, teaching.cut_formula, teaching.Formula),
    *(teaching.record_preflow, teaching.PreflowRun, teaching.PreflowStep),
]
CLASSES = list(filter(inspect.isclass, PUBLIC))
MEMBERS = [member for kind in CLASSES for name, member in vars(kind).items() if name[0] != "_"]
FUNCTIONS = list(filter(inspect.isfunction, PUBLIC + MEMBERS))
GETTERS = [
    *(member.fget for member in MEMBERS if isinstance(member, property)),
    *(member.func for member in MEMBERS if isinstance(member, cached_property)),
]


def each(things):
    return pytest.mark.parametrize("thing", things, ids=lambda thing: thing.__qualname__)


def section(thing, title):
    found = re.search(rf"^{title}:\n((?:    .*\n?)+)", inspect.cleandoc(thing.__doc__ or ""), re.M)
    return found[1] if found else ""


def entries(thing, title):
    return re.findall(r"^    \**(\w+): \S", section(thing, title), re.M)


def parameters(function):
    return [name for name in inspect.signature(function).parameters if name != "self"]


@each(FUNCTIONS)
def test_a_function_documents_its_parameters_and_result(thing):
    assert thing.__doc__
    assert entries(thing, "Args") == parameters(thing)
    assert bool(section(thing, "Returns")) == (thing.__annotations__["return"] is not None)


@each(CLASSES)
def test_a_class_documents_its_fields(thing):
    assert thing.__doc__
    if is_dataclass(thing):
        assert entries(thing, "Attributes") == [field.name for field in fields(thing)]
    else:
        own = vars(thing).get("__init__")
        assert entries(thing, "Args") == (parameters(own) if own else [])


@each(GETTERS)
def test_a_property_is_documented(thing):
    assert thing.__doc__
