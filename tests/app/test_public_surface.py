"""What users may rely on, against the frozen list of it. A line there is never taken out."""

import dataclasses
import inspect
from pathlib import Path

import pyomo.environ as pyo
import typer

import rmtp
from rmtp.cli import app
from rmtp.lowerbound.methods import METHODS
from rmtp.model.milp.build import FAMILIES
from rmtp.model.rules import RULES, Violation
from rmtp.modelling.formulations import FORMULATIONS
from rmtp.solving.options import SOLVE_METHODS
from support import plan_of, run_cli, small_day, trip

FROZEN = Path(__file__).parents[1] / "samples" / "public-surface.txt"
MIXED = plan_of([480], trip("T2", 360, 1, ("A", 3), ("B", 2), ("C", 1)))
QUICK = ("--time-limit", 600, "--json")
RESULTS = (
    rmtp.Verification,
    rmtp.Result,
    rmtp.Validation,
    rmtp.ModelResult,
    rmtp.Judgement,
    rmtp.Study,
    Violation,
)


def arguments(name, function):
    """A line for each, so that a new keyword changes no old line."""
    for place, argument in enumerate(inspect.signature(function).parameters.values(), start=1):
        if argument.kind is argument.VAR_KEYWORD:
            yield f"{name}: any keywords"
        elif argument.name != "self":
            how = "keyword" if argument.kind is argument.KEYWORD_ONLY else f"argument {place}"
            need = ", required" if argument.default is argument.empty else ""
            yield f"{name}: {how} {argument.name}{need}"


def python_names():
    for name in rmtp.__all__:
        yield f"rmtp.{name}"
        if inspect.isfunction(member := getattr(rmtp, name)):
            yield from arguments(name, member)
    decoder = rmtp.KeyDecoder
    for callable_ in (rmtp.DEOptions, rmtp.Day.replace, decoder, decoder.score, decoder.plan):
        yield from arguments(callable_.__qualname__, callable_)
    for result in RESULTS:
        names = [*dir(result), *(field.name for field in dataclasses.fields(result))]
        yield from (f"{result.__name__}.{name}" for name in names if not name.startswith("_"))


def columns():
    validation = rmtp.validate(small_day(), MIXED)
    for table in ("rounds", "stops", "shifts", "costs"):
        yield from (f"{table}: column {name}" for name in getattr(validation, table).reset_index())
    study = rmtp.compare(small_day(), methods="de-1", runs=1, bound_time=0, workers=1)
    for table in ("rows", "runs", "bounds", "history", "table8"):
        yield from (f"Study.{table}: column {name}" for name in getattr(study, table))


def model_names():
    for options in ({}, {"subtours": "flow", "timing": "stops"}):
        model = rmtp.build_model(small_day(), symmetry=True, **options)
        kinds = (pyo.Set, pyo.Param, pyo.Var, pyo.Expression, pyo.Objective, pyo.Constraint)
        yield from (f"model.{c.name}: {c.dim()} indices" for c in model.component_objects(kinds))
    yield from (f"family {name}" for name in FAMILIES)
    yield from (f"formulation {name}" for name in FORMULATIONS)
    yield from (f"rule {rule.__name__.replace('_', '-')}" for rule in RULES)
    yield from (f"solve: method {name}" for name in SOLVE_METHODS)
    yield from (f"bound: method {name}" for name in METHODS)


def flags():
    for name, command in typer.main.get_command(app).commands.items():
        yield from (f"rmtp {name} {option}" for given in command.params for option in given.opts)


def keys_in(value, path):
    if isinstance(value, list):
        for entry in value:
            yield from keys_in(entry, path)
    elif isinstance(value, dict):
        for key, entry in value.items():
            yield f"{path}.{key}"
            if key not in ("plan", "means"):  # One has a format, and the other names methods.
                yield from keys_in(entry, f"{path}.{key}")


def json_keys(folder):
    day, plan, proof = folder / "day.json", folder / "plan.json", folder / "proof.json"
    rmtp.write_day(small_day(), day)
    rmtp.write_plan(MIXED, day, plan)
    study = ("--methods", "de-1,de-2", "--runs", 1, "--bound-time", 0, "--workers", 1)
    commands = {
        "solve": ("solve", day, "--method", "de-1", *QUICK),
        "solve --without": ("solve", day, "--without", "mixing", *QUICK),
        "bound": ("bound", day, "--method", "counting", *QUICK, "--certificate", proof),
        "verify": ("verify", day, proof, "--json"),
        "validate": ("validate", day, plan, "--rows", "--json"),
        "compare": ("compare", day, *study, "--json"),
        "export": ("export", day, folder / "day.lp", "--json"),
        "formulations": ("formulations", day, "--only", "default", *QUICK),
        "days": ("days", "--json"),
    }
    for name, command in commands.items():
        yield from keys_in(run_cli(*command).json, f"rmtp {name}: json")


def test_nothing_public_is_lost_and_nothing_becomes_public_unnoticed(tmp_path, in_process):
    offered = {*python_names(), *columns(), *model_names(), *flags(), *json_keys(tmp_path)}
    promised = set(FROZEN.read_text(encoding="utf-8").splitlines())
    assert sorted(promised - offered) == [], "these are promised to users"
    assert sorted(offered - promised) == [], f"to promise these for good, add them to {FROZEN.name}"
