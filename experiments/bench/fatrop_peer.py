"""Steers a plant of problems/large with fatrop, on derivatives that CasADi compiles with the C compiler.

Arguments: the plant's numbers as JSON, a folder for the compiler, the number of pushes, and that of runs.
Each run prints two lines of JSON, for a start at the last plan and at that plan shifted by a stage.
"""

import json
import math
import os
import sys
import time
from dataclasses import dataclass

import casadi
import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


def cart_pole(x: casadi.SX, u: casadi.SX) -> list[casadi.SX]:
    sin, cos = casadi.sin(x[1]), casadi.cos(x[1])
    a = (u[0] - 0.1 * 0.8 * sin * x[3] ** 2 + 0.1 * 9.81 * sin * cos) / (1 + 0.1 * sin**2)
    return [x[2], x[3], a, (a * cos + 9.81 * sin) / 0.8]


def quadrotor(x: casadi.SX, u: casadi.SX) -> list[casadi.SX]:
    lift, slowing = (u[0] + u[1]) / 0.5 + 9.81, 0.1 * casadi.sqrt(x[3] ** 2 + x[4] ** 2 + 1)
    across, up = -lift * casadi.sin(x[2]) - slowing * x[3], lift * casadi.cos(x[2]) - 9.81 - slowing * x[4]
    return [x[3], x[4], x[5], across, up, 25 * (u[0] - u[1])]


RATES = {"cart-pole": cart_pole, "quadrotor": quadrotor}


@dataclass
class Plant:
    """Has the fields of large.Plant."""

    name: str
    first: list[float]
    q: list[float]
    r: list[float]
    max_state: list[float]
    max_control: list[float]
    horizon: int
    step: float

    def advance(self) -> casadi.Function:
        """Returns one step of the classical Runge-Kutta method."""
        x, u = casadi.SX.sym("x", len(self.q)), casadi.SX.sym("u", len(self.r))
        rates, change = casadi.SX.zeros(len(self.q)), 0
        for share, weight in ((0, 1), (0.5, 2), (0.5, 2), (1, 1)):
            rates = casadi.vertcat(*RATES[self.name](x + share * self.step * rates, u))
            change += weight * rates
        once = {"cse": True}
        return casadi.Function("advance", [x, u], [x + self.step / 6 * change], {**once, "der_options": once})

    def solver(self) -> casadi.Function:
        """Returns fatrop, for unknowns that go stage by stage, each with its state first."""
        advance, now = self.advance(), casadi.MX.sym("now", len(self.q))
        state = casadi.MX.sym("x", len(self.q))
        unknowns, gaps, cost = [state], [], 0
        for stage in range(self.horizon):
            control, following = casadi.MX.sym("u", len(self.r)), casadi.MX.sym("x", len(self.q))
            gaps.append(following - advance(state, control))
            if stage == 0:  # fatrop wants a stage's other constraints after its dynamics
                gaps.append(state - now)
            cost += casadi.dot(self.q, state**2) + casadi.dot(self.r, control**2)
            unknowns += [control, following]
            state = following
        cost += 10 * casadi.dot(self.q, state**2)
        problem = {"x": casadi.vertcat(*unknowns), "p": now, "f": cost, "g": casadi.vertcat(*gaps)}
        options = {
            "fatrop": {"tol": 1e-8, "mu_init": 1e-6, "print_level": 0},
            "structure_detection": "auto",
            "equality": [True] * problem["g"].numel(),
            "oracle_options": {"cse": True},
            "calc_lam_p": False,
            "print_time": False,
            "jit": True,
            "compiler": "shell",
            "jit_options": {"flags": ["-O3", "-march=native"]},
        }
        return casadi.nlpsol("controller", "fatrop", problem, options)


def steer(plant: Plant, solver: casadi.Function, pushes: int, shifted: bool) -> dict[str, list[float]]:
    """Returns the seconds and the objective of each solve after the first. A failure has a negative objective."""
    states, stage = len(plant.q), len(plant.q) + len(plant.r)
    limits = np.array([math.inf] * states + (plant.max_control + plant.max_state) * plant.horizon)
    limits[limits >= 1e300] = math.inf
    start: Array = np.array(plant.first + ([0.0] * len(plant.r) + plant.first) * plant.horizon, dtype=float)
    now, plan, cost, zeros = start[:states].copy(), start.copy(), np.zeros(1), np.zeros(solver.numel_in("lbg"))
    inputs = {"x0": start, "p": now, "lbx": -limits, "ubx": limits, "lbg": zeros, "ubg": zeros}
    memory, solve = solver.buffer()  # this spares the solve all conversions
    for name, array in inputs.items():
        memory.set_arg(solver.index_in(name), array.data)
    memory.set_res(solver.index_out("x"), plan.data)
    memory.set_res(solver.index_out("f"), cost.data)

    seconds, objectives = [], []
    for push in range(pushes + 1):
        began = time.perf_counter()
        solve()
        seconds.append(time.perf_counter() - began)
        objectives.append(float(cost[0]) if memory.stats()["success"] else -1.0)
        now[:] = plan[stage : stage + states]
        now[-1] += 0.05 * math.sin(1.7 * push)
        start[:] = np.concatenate([plan[stage:], plan[-stage:]]) if shifted else plan
    return {"Seconds": seconds[1:], "Objectives": objectives[1:]}


def main() -> None:
    numbers, folder, pushes, runs = sys.argv[1:]
    os.chdir(folder)
    plant = Plant(**json.loads(numbers))
    solver = plant.solver()
    for _ in range(int(runs)):
        for shifted in (False, True):
            print(json.dumps(steer(plant, solver, int(pushes), shifted)))


if __name__ == "__main__":
    main()
