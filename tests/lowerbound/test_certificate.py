"""The checker follows the solver's proofs, and proves nothing that is false."""

import copy
import gzip
import json
import math
import random
import shutil
import subprocess
import sys
from functools import cache

import jsonschema
import pytest
from certifying import certify
from tight_days import tight_day

import rmtp
from rmtp.data.references import tiny_dairy_optima, tiny_optima
from rmtp.files.certificates import SHIPPED, read_certificate
from rmtp.files.schema import schemas
from rmtp.lowerbound.certificate import checker, writer
from rmtp.lowerbound.certificate.checker import CertificateError, Checker, check
from rmtp.lowerbound.certificate.writer import Writer, as_json
from rmtp.lowerbound.counting import counting_bound
from rmtp.lowerbound.methods import prove
from rmtp.model.control import Control
from support import ROOT, farms, run_cli, small_day

SAMPLE = ROOT / "tests" / "samples" / "certificate.json"
"""For matrix-01-n5."""
OPTIMA = {name: cost for name, cost in (tiny_optima() | tiny_dairy_optima()).items() if cost}
COUNTING = {
    "format": "rmtp-certificate/1",
    "lower_bound": 0,
    "money_unit": 1e-5,
    "tree": 0,
    "proofs": [{"method": "counting"}],
}


@cache
def certified(name):
    return certify(rmtp.read_day(name))


def proved(day, certificate):
    """Whatever it claims."""
    return float(Checker(checker.Day(as_json(day)), certificate).bound(certificate["tree"]))


@pytest.fixture
def sample():
    return json.loads(SAMPLE.read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def day():
    return rmtp.read_day("matrix-01-n5")


@pytest.mark.parametrize("name", sorted(OPTIMA)[::4])
def test_the_checker_reaches_the_solvers_bound_and_not_past_the_optimum(name):
    bound, certificate, value = certified(name)
    assert bound * (1 - 1e-4) <= certificate["lower_bound"] <= bound
    assert value <= OPTIMA[name] * (1 + 1e-9)


@pytest.mark.parametrize("method", ["rounds", "shifts"])
def test_it_follows_the_solver_by_way_of_hubs_on_a_day_of_the_papers(method):
    day = rmtp.read_day("matrix-03-n15")
    bound, certificate, _ = certify(day, method, findings=9)
    assert certificate["relaxation"]["hubs"]
    assert check(as_json(day), certificate) == pytest.approx(bound, rel=1e-4)


@pytest.mark.parametrize("seed", range(6))
def test_a_plan_at_every_limit_is_not_cut_off(seed):
    day, plan = tight_day(seed)
    assert certify(day, findings=5)[2] <= rmtp.validate(day, plan, strict=True).cost


@pytest.mark.parametrize("name", ["paper-example", "map-03-n30", "dairy-04-n60"])
def test_counting_agrees_with_the_solvers(name):
    day = rmtp.read_day(name)
    assert proved(day, COUNTING) == pytest.approx(counting_bound(day).value, rel=1e-5)


def test_float_noise_costs_neither_a_step_nor_a_shift():
    day = checker.Day(as_json(small_day(farms=farms(4.1, 0.1, 0.2), plant={"tank_capacity": 4.4})))
    choices = {"step": 0.1, "hubs": [], "neighbours": [[]] * 3, "cells": 1, "cell_minutes": 1}
    relaxed = checker.RelaxedDay(day, 1, choices, lambda: None)
    assert (relaxed.need.tolist(), relaxed.tank, day.fewest_shifts) == ([0, 41, 1, 2], 44, 1)


def mutated(certificate, draw):
    """With a few of its numbers, ids, rules or branches changed."""
    certificate = copy.deepcopy(certificate)

    def change(value):
        if isinstance(value, dict):
            if "then" in value and draw.random() < 0.2:
                return value[draw.choice(["then", "otherwise"])]
            key = draw.choice([key for key in value if key not in ("format", "instance")])
            return value | {key: change(value[key])}
        if isinstance(value, list) and value:
            at = draw.randrange(len(value))
            middle = draw.choices([[], [value[at]] * 2, [change(value[at])]], [1, 1, 6])[0]
            return value[:at] + middle + value[at + 1 :]
        if isinstance(value, int | float):
            return type(value)(value * draw.choice([-1, 0, 0.5, 1, 1.1, 3]) + draw.randint(-1, 1))
        return {"rounds": "shifts", "shifts": "rounds", "span": "clock"}.get(str(value), value)

    for proof in certificate["proofs"]:
        if "ceilings" in proof and draw.random() < 0.5:
            proof["ceilings"] = change(proof["ceilings"])
        if "duals" in proof:
            proof["duals"] = change(proof["duals"])
    return change(certificate)


@pytest.mark.parametrize("name", sorted(OPTIMA)[::8])
def test_no_mutant_proves_more_than_the_optimum(name):
    day, draw, values = rmtp.read_day(name), random.Random(name), []
    while len(values) < 4:
        try:
            values.append(proved(day, mutated(certified(name)[1], draw)))
        except CertificateError:
            continue
    assert max(values) <= OPTIMA[name] * (1 + 1e-9)


def test_ceilings_only_save_time(day, sample):
    with_them = proved(day, sample)
    for proof in sample["proofs"]:
        for ceiling in proof.get("ceilings", ()):
            ceiling["rounds"] = [[load, band, 10**10] for load, band, _ in ceiling["rounds"]]
    assert with_them <= proved(day, sample) <= with_them * (1 + 1e-5)


def test_the_frozen_sample_is_valid_and_fits_the_schema(day, sample):
    jsonschema.validate(sample, json.loads(schemas()["rmtp-certificate-1.json"]))
    assert 7400 < check(as_json(day), sample) == sample["lower_bound"] < 7592.68


def add_dual(count, dual):
    return lambda certificate: certificate["proofs"][-1]["duals"].append([count, dual])


def reward_a_triple(certificate):
    count, leaf = ["triple", "1", "2", "3"], len(certificate["proofs"]) - 1
    certificate["tree"] = {"count": count, "at_most": 5, "then": leaf, "otherwise": 0}
    certificate["proofs"][leaf]["duals"] = [[count, -1000]]


def double_the_duals(certificate):
    for proof in certificate["proofs"]:
        proof["duals"] = [[count, 2 * dual] for count, dual in proof["duals"]]


@pytest.mark.parametrize(
    ("spoil", "complaint"),
    [
        (double_the_duals, "proves only"),
        (lambda c: c.update(lower_bound=c["lower_bound"] + 0.1), "proves only"),
        (lambda c: c.update(lower_bound=math.nan), "must be a number"),
        (lambda c: c["tree"].pop("otherwise"), "lacks the key 'otherwise'"),
        (lambda c: c.update(tree=len(c["proofs"]) - 1), "proves only|no limit"),
        (lambda c: c.update(tree=99), "a leaf must be"),
        (lambda c: c["tree"].update(at_most=2.5), "whole number"),
        (lambda c: c["tree"].update(count=["km"]), "no count that the checker knows"),
        (lambda c: c["relaxation"].update(step=1e-7), "step is too"),
        (lambda c: c.update(trusted=True), "not known"),
        (add_dual(["entries", "1", "1", "1", "1"], 10**6), "named twice"),
        (add_dual(["entries", "1", "2"], -(10**6)), "no limit for a dual of that sign"),
        (add_dual(["triple", "1", "2"], 10**6), "three farms"),
        (reward_a_triple, "triple's dual is negative"),
        (add_dual(["split", "1", 0], 10**6), "a unit must be"),
        (add_dual(["turns", "T1", 0], -(10**6)), "no limit for a dual of that sign"),
        (add_dual(["milk", "nobody"], 1), "no farm 'nobody'"),
        (add_dual(["shifts"], 2**70), "must be a number"),
    ],
)
def test_a_spoilt_certificate_is_refused(day, sample, spoil, complaint):
    spoil(sample)
    with pytest.raises(CertificateError, match=complaint):
        check(as_json(day), sample)


def test_it_fails_for_another_day_and_for_a_cheaper_one(day, sample):
    nearer = [[0.99 * km for km in row] for row in day.distances]
    for other in ("paper-example", day.replace(distances=nearer)):
        verdict = rmtp.verify(other, sample)
        assert (verdict.valid, verdict.lower_bound) == (False, None)


@pytest.mark.parametrize("part", [[], ["plant"], ["farms", 0], ["trucks", 0]])
def test_a_day_with_an_unknown_key_is_declined(day, part):
    document = place = as_json(day)
    for key in part:
        place = place[key]
    place["discount"] = 0.5
    with pytest.raises(CertificateError, match="'discount', which is not known"):
        check(document, COUNTING)


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        (lambda: SAMPLE.read_bytes()[:-40], "not whole, valid JSON"),
        (lambda: gzip.compress(SAMPLE.read_bytes())[:-4], "not whole"),
        (lambda: gzip.compress(b" " * (checker.MOST_BYTES + 1), 1), "more than 10,000,000 bytes"),
        (lambda: b"[" * 100_000, "not whole, valid JSON"),
        (lambda: b'{"tree": 0, "tree": 1}', "given twice"),
        (lambda: b'{"format": "rmtp-plan/1"}', "in the format"),
    ],
)
def test_what_is_no_certificate_is_bad_input(tmp_path, content, complaint):
    (tmp_path / "proof.json").write_bytes(content())
    output = run_cli("verify", "matrix-01-n5", tmp_path / "proof.json")
    assert output.code == 2
    assert complaint in output.err


def test_the_checker_runs_alone(tmp_path):
    alone = shutil.copy(checker.__file__, tmp_path)
    without_rmtp = "import runpy, sys; sys.modules['rmtp'] = None; del sys.argv[0]; "
    program = without_rmtp + "runpy.run_path(sys.argv[0], run_name='__main__')"
    day = ROOT / "data" / "days" / "matrix-01-n5.json"
    done = subprocess.run([sys.executable, "-c", program, alone, day, SAMPLE], capture_output=True)
    assert (done.returncode, done.stdout[:6]) == (0, b"valid:")


def test_verify_measures_a_plan_by_equation_41(sample):
    plan = ROOT / "data" / "plans" / "matrix-01-n5.json"
    answer = run_cli("verify", "matrix-01-n5", SAMPLE, "--plan", plan, "--json").json
    cost = rmtp.validate("matrix-01-n5", plan).cost
    assert answer["percent_diff"] == pytest.approx((cost - sample["lower_bound"]) / cost * 100)
    assert run_cli("verify", "paper-example", SAMPLE).code == 1


def test_a_proof_by_enumeration_is_said_to_be_uncertified(tmp_path, in_process, monkeypatch):
    monkeypatch.setattr(writer, "MOST_PROOFS", 3)
    path = tmp_path / "proof.json.gz"
    result = rmtp.bound("matrix-01-n5", method="enumeration", time_limit=20, certificate=path)
    assert rmtp.verify("matrix-01-n5", path).lower_bound == result.certified_bound
    assert 7400 < result.certified_bound < result.lower_bound
    assert "by enumeration, which gives no certificate" in result.notes[-1]


def test_with_no_time_to_check_the_certificate_is_by_counting(day):
    scribe = Writer(day)
    prove(day, "shifts", Control(on_evidence=scribe.take).within(0.2))
    certificate, value = scribe.write(7500.0, deadline=0.0)
    assert certificate["proofs"] == [{"method": "counting"}]
    assert value == pytest.approx(counting_bound(day).value)


def test_a_method_with_no_bound_refuses_to_certify(tmp_path):
    with pytest.raises(rmtp.InputError, match="computes no bound"):
        rmtp.solve("tiny-04", method="search", certificate=tmp_path / "proof.json")


def test_a_study_keeps_certificates_even_for_bounds_that_it_had_saved(tmp_path):
    settings = {"methods": "de-1", "runs": 1, "bound_time": 0, "workers": 1, "out": tmp_path}
    assert rmtp.compare("tiny-04", **settings).bounds["certified_bound"].isna().all()
    study = rmtp.compare("tiny-04", certificates=True, **settings)
    (path,) = (tmp_path / "certificates").iterdir()
    verdict = rmtp.verify(tmp_path / "days" / path.name, path)
    assert verdict.lower_bound == study.bounds["certified_bound"].item() > 0
    with pytest.raises(rmtp.InputError, match="need a folder"):
        rmtp.compare("tiny-04", certificates=True)


def test_a_huge_tree_is_refused_before_any_pricing(day, sample):
    for _ in range(13):
        half = sample["tree"]
        sample["tree"] = {"count": ["rounds"], "at_most": 3, "then": half, "otherwise": half}
    with pytest.raises(CertificateError, match="more than 5000 leaves"):
        check(as_json(day), sample)


def test_the_shipped_certificates_are_near_the_best_plans():
    """Checking them all takes a minute, so one stands for the others."""
    paths = list(SHIPPED.glob("*.json.gz"))
    assert len(paths) >= 16
    for path in paths:
        name, claim = path.name.removesuffix(".json.gz"), read_certificate(path)["lower_bound"]
        cost = rmtp.validate(name, ROOT / "data" / "plans" / f"{name}.json").cost
        assert 0.9 * cost < claim <= cost
    assert rmtp.verify("matrix-01-n5").valid
    with pytest.raises(rmtp.InputError, match="none ships"):
        rmtp.verify("tiny-04")


def test_a_check_that_runs_out_of_time_keeps_most_of_the_bound(monkeypatch):
    checked = writer._Draft.checked

    def up_to_five_proofs(draft, root, leaves):
        if len({id(proof) for proof in leaves.values()}) > 5:
            raise writer.OutOfTimeError
        return checked(draft, root, leaves)

    monkeypatch.setattr(writer._Draft, "checked", up_to_five_proofs)
    monkeypatch.setattr("rmtp.lowerbound.branch_and_price.effort.step_for", lambda *_, **__: 500)
    bound, certificate, value = certify(rmtp.read_day("dairy-02-n20"), findings=20)
    assert len(certificate["proofs"]) > 2
    assert 0.93 * bound < value <= bound
