"""Small Pyomo models whose answers are known."""

import pyomo.environ as pyo
from pyomo import dae


def with_suffixes(model: pyo.ConcreteModel) -> pyo.ConcreteModel:
    """Declare the suffixes that scripts for IPOPT use."""
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT_EXPORT)
    model.ipopt_zL_out = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    model.ipopt_zU_out = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    model.ipopt_zL_in = pyo.Suffix(direction=pyo.Suffix.EXPORT)
    model.ipopt_zU_in = pyo.Suffix(direction=pyo.Suffix.EXPORT)
    return model


def corner() -> pyo.ConcreteModel:
    """Find the point of a disc and a box that is nearest to (3, 3).

    It is (2, 1), where f = 5, the disc's dual is -0.5, and that of y <= 1 is -3.
    """
    m = pyo.ConcreteModel()
    m.x = pyo.Var(bounds=(-10, 10), initialize=0)
    m.y = pyo.Var(bounds=(-10, 1), initialize=0)
    m.disc = pyo.Constraint(expr=m.x**2 + m.y**2 <= 5)
    m.f = pyo.Objective(expr=(m.x - 3) ** 2 + (m.y - 3) ** 2)
    return m


def valley() -> pyo.ConcreteModel:
    """Rosenbrock's function, which is least at (1, 1)."""
    m = pyo.ConcreteModel()
    m.x = pyo.Var(initialize=-1.2)
    m.y = pyo.Var(initialize=1)
    m.f = pyo.Objective(expr=100 * (m.y - m.x**2) ** 2 + (1 - m.x) ** 2)
    return m


def quartic() -> pyo.ConcreteModel:
    """Minimise x**4 on a flat constraint, where Newton's steps converge only linearly."""
    m = pyo.ConcreteModel()
    m.x = pyo.Var(initialize=2)
    m.y = pyo.Var(initialize=2)
    m.flat = pyo.Constraint(expr=m.y**3 == 0)
    m.f = pyo.Objective(expr=m.x**4)
    return m


def two_wells() -> pyo.ConcreteModel:
    """Start on the bound x >= 0, with minima at 1 and 5, so that the first point decides the end."""
    m = pyo.ConcreteModel()
    m.x = pyo.Var(bounds=(0, None), initialize=0)
    m.f = pyo.Objective(expr=((m.x - 1) * (m.x - 5)) ** 2)
    return m


def regulator() -> pyo.ConcreteModel:
    """Steer x' = u from x(0) = 1, its upper bound, at the least integral of x**2 + u**2.

    Over [0, 1] that is tanh(1).
    """
    m = pyo.ConcreteModel()
    m.t = dae.ContinuousSet(bounds=(0, 1))
    m.x = pyo.Var(m.t, bounds=(0, 1), initialize=1)
    m.cost = pyo.Var(m.t, initialize=0)
    m.u = pyo.Var(m.t, initialize=0)
    m.dx = dae.DerivativeVar(m.x)
    m.dcost = dae.DerivativeVar(m.cost)
    m.motion = pyo.Constraint(m.t, rule=lambda m, t: m.dx[t] == m.u[t])
    m.spending = pyo.Constraint(m.t, rule=lambda m, t: m.dcost[t] == m.x[t] ** 2 + m.u[t] ** 2)
    m.start = pyo.Constraint(expr=m.x[0] == 1)
    m.cost[0].fix(0)
    m.f = pyo.Objective(expr=m.cost[1])
    pyo.TransformationFactory("dae.collocation").apply_to(m, nfe=20, ncp=3)
    return m


def portfolio() -> pyo.ConcreteModel:
    """Spread a budget over twenty synthetic assets, at the least risk for a required return."""
    m = pyo.ConcreteModel()
    m.assets = pyo.RangeSet(20)
    m.required = pyo.Param(mutable=True, initialize=0.17)
    m.w = pyo.Var(m.assets, bounds=(0, 0.25), initialize=0.05)
    m.budget = pyo.Constraint(expr=sum(m.w.values()) == 1)
    m.gain = pyo.Constraint(expr=sum(i / 100 * m.w[i] for i in m.assets) >= m.required)
    market = sum((1 + i % 3) * m.w[i] for i in m.assets)
    m.f = pyo.Objective(expr=market**2 / 10 + sum(i * m.w[i] ** 2 for i in m.assets))
    return m
