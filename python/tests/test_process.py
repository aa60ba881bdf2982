"""Forks and signals, each in an interpreter of its own."""

import subprocess
import sys
import textwrap
import unittest

PRELUDE = """
import multiprocessing, os, signal, threading, time
import numpy as np, nrlalm
from scipy import sparse
from scipy.optimize import rosen, rosen_der

def solve(_=None):
    return nrlalm.minimize(rosen, [-1.2, 1], jac=rosen_der).success
"""


class Process(unittest.TestCase):
    def run_program(self, program: str) -> str:
        done = subprocess.run([sys.executable, "-c", PRELUDE + textwrap.dedent(program)], capture_output=True, text=True, check=False)
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertNotIn("Exception ignored", done.stderr)
        return done.stdout

    def test_a_fork_works_until_the_first_solve(self) -> None:
        output = self.run_program("""
            print("libnrlalm" in open("/proc/self/maps").read())
            for _ in range(2):
                with multiprocessing.get_context("fork").Pool(1) as pool:
                    try:
                        print(pool.apply(solve))
                    except RuntimeError as error:
                        print(error)
                print(solve())
        """)
        self.assertRegex(output, "^False\nTrue\nTrue\n.*'spawn'.*\nTrue\n$")

    def test_no_exception_of_a_signal_is_lost(self) -> None:
        output = self.run_program("""
            signal.signal(signal.SIGALRM, signal.default_int_handler)
            for k in range(200):
                try:
                    signal.setitimer(signal.ITIMER_REAL, 1e-5 * (k + 1))
                    while solve():
                        pass
                    print("a solve has failed")
                except KeyboardInterrupt:
                    pass
            print(solve())
        """)
        self.assertEqual(output, "True\n")

    def test_ctrl_c_in_a_factorisation_is_raised(self) -> None:
        # A random pattern fills in, so the first factors are long work.
        output = self.run_program("""
            n = 12000
            pairs = np.random.default_rng(1).integers(n, size=(2, 8 * n))
            half = sparse.csr_array((np.ones(8 * n), tuple(pairs)), shape=(n, n))
            h = half + half.T + 99 * sparse.eye(n)
            calls = []

            def hess(x):
                calls.append(x)
                if len(calls) == 2:
                    threading.Timer(0.05, os.kill, (os.getpid(), signal.SIGINT)).start()
                return h

            try:
                nrlalm.minimize(lambda x: x @ h @ x / 2 - x.sum(), np.ones(n), jac=lambda x: h @ x - 1, hess=hess)
            except KeyboardInterrupt:
                print("interrupted", solve())
        """)
        self.assertEqual(output, "interrupted True\n")
