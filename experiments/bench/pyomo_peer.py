"""Build the rocket of problems/large in Pyomo, write it, and print the seconds that both take.

python pyomo_peer.py FILE.nl STEPS
"""

import sys
import time

import pyomo.environ as pyo


def rocket(n: int) -> pyo.ConcreteModel:
    m, knots = pyo.ConcreteModel(), range(n + 1)
    m.h = pyo.Var(knots, bounds=(1, None), initialize=1)
    m.v = pyo.Var(knots, bounds=(0, None), initialize={k: k / n * (1 - k / n) for k in knots})
    m.mass = pyo.Var(knots, bounds=(0.6, 1), initialize={k: 1 - 0.4 * k / n for k in knots})
    m.thrust = pyo.Var(knots, bounds=(0, 3.5), initialize=1.75)
    m.step = pyo.Var(bounds=(0, None), initialize=1 / n)
    h, v, mass, thrust = (list(x.values()) for x in (m.h, m.v, m.mass, m.thrust))
    drag = [310 * v[k] ** 2 * pyo.exp(-500 * (h[k] - 1)) for k in knots]
    acceleration = [(thrust[k] - drag[k]) / mass[k] - h[k] ** -2 for k in knots]
    m.rows = pyo.ConstraintList()
    for k in range(n):
        m.rows.add(h[k + 1] == h[k] + m.step / 2 * (v[k] + v[k + 1]))
        m.rows.add(v[k + 1] == v[k] + m.step / 2 * (acceleration[k] + acceleration[k + 1]))
        m.rows.add(mass[k + 1] == mass[k] - m.step * (thrust[k] + thrust[k + 1]))
    for variable, value in (h[0], 1), (v[0], 0), (mass[0], 1), (mass[n], 0.6):
        m.rows.add(variable == value)
    m.height = pyo.Objective(expr=h[n], sense=pyo.maximize)
    return m


if __name__ == "__main__":
    began = time.perf_counter()
    rocket(int(sys.argv[2])).write(sys.argv[1])
    print(time.perf_counter() - began)
