"""Pyomo calls the `polycp` on the PATH, as it would call the PATH solver."""

import json
import shutil
import tempfile
import unittest
from pathlib import Path

import pyomo.environ as pyo
from pyomo.mpec import Complementarity, complements
from pyomo.opt import TerminationCondition


def pair(variable, function):
    return Complementarity(expr=complements(variable >= 0, function >= 0))


class Models(unittest.TestCase):
    def solve(self, model, solver=None, **options):
        solver = solver or pyo.SolverFactory("asl:polycp")
        results = solver.solve(model, options={"timeout": 60, **options})
        self.assertEqual(
            results.solver.termination_condition,
            TerminationCondition.optimal,
            results.solver.message,
        )

    def assert_unsolved(self, model, condition, message, **options):
        results = pyo.SolverFactory("asl:polycp").solve(
            model, load_solutions=False, options=options
        )
        self.assertEqual(results.solver.termination_condition, condition)
        self.assertIn(message, results.solver.message)

    def test_a_linear_problem_under_the_name_of_path(self):
        m = pyo.ConcreteModel()
        m.x, m.y, m.z = pyo.Var(), pyo.Var(), pyo.Var()
        m.first = pair(m.x, 2 * m.x + m.y - 0.3)
        m.second = pair(m.y, m.x + 2 * m.y + 1)
        m.capped = Complementarity(expr=complements(m.z <= 2, 5 - m.z >= 0))
        self.solve(
            m,
            pyo.SolverFactory("path", executable=shutil.which("polycp")),
            convergence_tolerance=1e-8,
        )
        self.assertEqual((m.x.value, m.y.value, m.z.value), (0.15, 0, 2))

    def test_an_indexed_model_of_150_variables(self):
        m = pyo.ConcreteModel()
        m.nodes = pyo.RangeSet(150)
        m.u = pyo.Var(m.nodes)

        def force(i):
            pull = sum(m.u[j] for j in (i - 1, i + 1) if j in m.nodes)
            return 3 * m.u[i] - pull + m.u[i] ** 3 + (i % 7 - 3.5)

        m.contact = Complementarity(
            m.nodes, rule=lambda m, i: complements(m.u[i] >= 0, force(i) >= 0)
        )
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "all.json")
            self.solve(m, all=str(path))
            whole = json.loads(path.read_text())
        for i in m.nodes:
            self.assertAlmostEqual(min(m.u[i].value, pyo.value(force(i))), 0, places=12)
        self.assertEqual(
            (whole["completeness"], len(whole["solutions"])), ("proved", 1)
        )

    def test_named_expressions_with_fractional_powers(self):
        """The five firms of Murphy, Sherali and Soyster."""
        cost, beta = [10, 8, 6, 4, 2], [1.2, 1.1, 1, 0.9, 0.8]
        m = pyo.ConcreteModel()
        m.q = pyo.Var(range(5), initialize=10)
        m.total = pyo.Expression(expr=sum(m.q.values()))
        m.price = pyo.Expression(expr=(5000 / m.total) ** (1 / 1.1))

        def loss(m, i):
            revenue = m.price - m.q[i] * m.price / (1.1 * m.total)
            return complements(
                m.q[i] >= 0, cost[i] + (m.q[i] / 5) ** (1 / beta[i]) - revenue >= 0
            )

        m.loss = Complementarity(range(5), rule=loss)
        self.solve(m)
        self.assertEqual(
            [round(q.value, 4) for q in m.q.values()],
            [36.9325, 41.8181, 43.7066, 42.6592, 39.1790],
        )

    def test_an_equation_with_a_free_variable(self):
        m = pyo.ConcreteModel()
        m.a, m.b, m.time = pyo.Var(), pyo.Var(), pyo.Var()
        m.first = pair(m.a, 1 + m.a**2 - m.time)
        m.second = pair(m.b, 3 + 2 * m.b - m.time)
        m.flow = pyo.Constraint(expr=m.a + m.b == 3)
        m.nothing = pyo.Objective(expr=0)
        self.solve(m)
        self.assertEqual((m.a.value, m.b.value, m.time.value), (2, 1, 5))

    def test_the_initial_values_choose_the_solution(self):
        for start, root in (-3, -2), (3, 2):
            m = pyo.ConcreteModel()
            m.x = pyo.Var(initialize=start)
            m.square = pyo.Constraint(expr=m.x**2 == 4)
            self.solve(m)
            self.assertEqual(m.x.value, root)

    def test_the_lines_in_the_manual(self):
        guide = (Path(__file__).parents[2] / "docs/using/modelling-tools.md").read_text(
            encoding="utf-8"
        )
        scope = {}
        exec(guide.split("```python")[1].split("```")[0], scope)  # noqa: S102
        self.assertEqual(scope["m"].x.value, 4)

    def test_a_model_with_no_solution(self):
        m = pyo.ConcreteModel()
        m.x = pyo.Var()
        m.never = pair(m.x, -(m.x**2) - 1)
        self.assert_unsolved(m, TerminationCondition.infeasible, "no solution")

    def test_running_out_of_time(self):
        m = pyo.ConcreteModel()
        m.x = pyo.Var()
        m.root = pair(m.x, m.x**2 - 2)
        self.assert_unsolved(
            m, TerminationCondition.maxIterations, "out of time", timeout=0
        )

    def test_an_exponential_and_a_computed_exponent(self):
        m = pyo.ConcreteModel()
        m.x, m.y = pyo.Var(), pyo.Var(initialize=1)
        m.growth = pair(m.x, pyo.exp(m.x) - 2)
        m.demand = pair(m.y, 0.5 - m.y ** (1 - 1.2))
        self.solve(m, prove=1)
        self.assertEqual((m.x.value, m.y.value), (0.6931471805599453, 32))

    def test_rounded_data_get_a_near_solution_unless_a_proof_is_asked(self):
        m = pyo.ConcreteModel()
        m.x = pyo.Var()
        m.supply = pair(m.x, 3 * m.x - 1)
        m.again = pyo.Constraint(expr=m.x == 1 / 3)
        self.assert_unsolved(m, TerminationCondition.infeasible, "no solution", prove=1)
        self.solve(m)
        self.assertAlmostEqual(m.x.value, 1 / 3, places=14)

    def test_a_leader_and_two_followers(self):
        m = pyo.ConcreteModel()
        m.lead, m.a, m.b = pyo.Var(bounds=(0, 100)), pyo.Var(), pyo.Var()
        price = 100 - m.lead - m.a - m.b
        m.first = pair(m.a, 10 - price + m.a)
        m.second = pair(m.b, 70 - price + m.b)
        m.profit = pyo.Objective(expr=m.lead * (price - 10), sense=pyo.maximize)
        self.solve(m)
        self.assertAlmostEqual(pyo.value(m.profit), 1012.5, places=3)
        self.assertEqual(m.b.value, 0)

    def test_an_unbounded_objective(self):
        m = pyo.ConcreteModel()
        m.x, m.y = pyo.Var(bounds=(0, None)), pyo.Var()
        m.follow = pair(m.y, m.y - m.x)
        m.goal = pyo.Objective(expr=m.y, sense=pyo.maximize)
        self.assert_unsolved(m, TerminationCondition.unbounded, "No maximum")

    def test_refusals(self):
        for cause, domain, function in [
            ("`floor`", pyo.Reals, pyo.floor),
            ("integer variable", pyo.Integers, abs),
        ]:
            m = pyo.ConcreteModel()
            m.x = pyo.Var(domain=domain)
            m.pair = pair(m.x, function(m.x) - 2)
            self.assert_unsolved(m, TerminationCondition.internalSolverError, cause)


if __name__ == "__main__":
    unittest.main()
