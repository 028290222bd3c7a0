import importlib.util
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array

import loclab
from loclab import Evaluation, LinearModel, LinearProgram, Problem, Run, Sense, Stop
from loclab.core.referee import conduct
from loclab.testing import check_solver
from loclab_peers.cpsat import CpSat, CpSatModel
from tests.plugins.minimax.reference import brute_force, random_case

pytest.importorskip("ortools")

BOTH_MODELS = pytest.mark.parametrize("model", [None, "assignment"])


@BOTH_MODELS
@pytest.mark.parametrize("name", ["random", "tree", "no-spanning-tree-fits"])
def test_proves_the_minimax_instances(instances, optima, name, model):
    file = f"minimax-{name}.json"
    result = loclab.solve(loclab.load(instances / file), CpSat(model=model))
    assert (result.status, result.objective) == ("optimal", optima[file])


@BOTH_MODELS
def test_agrees_with_brute_force_on_minimax(model):
    for seed in range(80):
        case = random_case(seed, fractional=None if model is None else False)
        result, optimum = loclab.solve(case.problem(), CpSat(model=model)), brute_force(case)
        assert result.status == ("infeasible" if optimum is None else "optimal"), seed
        assert result.objective == pytest.approx(optimum), seed


@BOTH_MODELS
def test_conforms(model):
    check_solver(CpSat(model=model), loclab.load(loclab.generate("network-minimax-hard", m=8, n=6)))


def test_names_the_extra_when_ortools_is_absent(instances, monkeypatch):
    problem = loclab.load(instances / "minimax-tree.json")
    monkeypatch.setattr(importlib.util, "find_spec", lambda _: None)
    with pytest.raises(loclab.InputError, match="`peers` extra"):
        loclab.solve(problem, CpSat())


class Program(Problem):
    """A linear program as a problem of its own, to be maximised."""

    name, sense, tolerance = "program", Sense.MAX, 1e-9
    from_data = start = decode = None

    def __init__(self, program):
        self.program = program

    def evaluate(self, x):
        program, rows = self.program, self.program.matrix @ x
        kept = (rows >= program.row_lower - 1e-9) & (rows <= program.row_upper + 1e-9)
        return Evaluation(program.costs @ x, [] if kept.all() else ["a row is broken"])

    def encode(self, x):
        return {"x": x}


class Itself(LinearModel):
    name, fits = "itself", Program

    def program(self):
        return self.problem.program

    def decode(self, values):
        return values


def solved(program):
    return conduct(CpSat(), Run(Program(program), Stop(), offers=[Itself]), 0)


def mixed_program(rng, continuous_part):
    """Three integer variables in sevenths, beside continuous ones that only rows bound above."""
    rows, columns = np.shape(continuous_part)
    matrix = np.block(
        [
            [rng.integers(-9, 9, (rows, 3)) / 7, np.array(continuous_part)],
            [rng.integers(-9, 9, (columns, 3)) / 7, 2 * np.eye(columns)],
        ]
    )
    integer = np.arange(3 + columns) < 3
    return LinearProgram(
        costs=rng.random(3 + columns),
        matrix=csr_array(matrix),
        row_lower=np.full(len(matrix), -np.inf),
        row_upper=rng.integers(-2, 12, len(matrix)) / 3,
        lower=np.zeros(3 + columns),
        upper=np.where(integer, 2.5, np.inf),
        integer=integer,
    )


@pytest.mark.parametrize(
    "part", [[[1, 1, 0, 0], [0, 0, 3, -3]], [[1, -1, 0], [0, 1, -1], [-2, 0, 2]]], ids=str
)
def test_continuous_variables_on_a_grid_keep_the_optimum(part):
    for seed in range(20):
        program = mixed_program(np.random.default_rng(seed), part)
        expected = milp(
            -program.costs,
            integrality=program.integer,
            bounds=Bounds(program.lower, np.floor(program.upper)),
            constraints=LinearConstraint(program.matrix, ub=program.row_upper),
            options={"mip_rel_gap": 0},
        )
        result = solved(program)
        assert result.status == ("optimal" if expected.success else "infeasible"), seed
        assert not expected.success or result.objective == pytest.approx(-expected.fun, abs=1e-5)


@pytest.mark.parametrize("part", [[[1, 1, 0], [0, 1, 1], [1, 0, 1]], [[1, 2]]], ids=str)
def test_refuses_continuous_variables_that_a_grid_would_restrict(part):
    with pytest.raises(loclab.InputError, match="off any grid"):
        solved(mixed_program(np.random.default_rng(0), part))


def test_a_plugin_can_give_any_problem_a_model_of_its_own():
    class Own(CpSatModel):
        name, fits = "own", Program

        def solve(self):
            self.run.note("own model")

    problem = Program(mixed_program(np.random.default_rng(0), [[1, 1]]))
    for model, notes in ((None, ("own model",)), ("itself", ())):
        run = Run(problem, Stop(), offers=[Itself, Own])
        assert conduct(CpSat(model=model), run, 0).notes == notes


def test_refuses_constraints_that_would_have_to_be_rounded():
    rng = np.random.default_rng(0)
    program = mixed_program(rng, [[1, 1]])
    with pytest.raises(loclab.InputError, match="not simple fractions"):
        solved(replace(program, row_upper=rng.random(3)))


def test_a_model_that_cp_sat_calls_invalid_is_an_error():
    from ortools.sat.python import cp_model

    from loclab_peers.cpsat_search import search

    model, problem = cp_model.CpModel(), Program(None)
    model.new_int_var(1, 0, "")
    with pytest.raises(RuntimeError, match="CP-SAT refused the model"):
        search(model, Itself(problem, Run(problem, Stop()), None), lambda values: values, {})


def test_a_restricted_model_gives_no_bound():
    class Restricted(Itself):
        exact = False

    program = mixed_program(np.random.default_rng(0), [[1, 1]])
    assert solved(program).status == "optimal"
    result = conduct(CpSat(), Run(Program(program), Stop(), offers=[Restricted]), 0)
    assert (result.status, result.bound) == ("feasible", None)
