//go:build lib

package main

/*
#include "lib.h"

static inline bool call_intermediate(Intermediate_CB callback, int mode, int iteration, double f, double inf_pr, double inf_du,
		double mu, double d_norm, double regularization, double alpha, int trials, uintptr_t data) {
	return callback(mode, iteration, f, inf_pr, inf_du, mu, d_norm, regularization, alpha, alpha, trials, (void *)data);
}
*/
import "C"

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	gonum "gonum.org/v1/gonum/floats"

	"github.com/nrlalm/nrlalm/cmd/driver"
	"github.com/nrlalm/nrlalm/problems/ampl"
	"github.com/nrlalm/nrlalm/solvers"
)

// snapshot is the iterate that the intermediate callback may ask about. Its multipliers are those of the minimised problem.
type snapshot struct {
	model                              *ampl.Model
	ranges                             *solvers.Problem
	x, g, lambda, lowerMult, upperMult []float64
	// slope is the gradient of the Lagrangian.
	slope []float64
}

func newSnapshot(model *ampl.Model, ranges *solvers.Problem, it solvers.Iterate) *snapshot {
	s := &snapshot{model: model, ranges: ranges, x: it.Point.X(), g: slices.Clone(it.Point.C()), lambda: it.Lambda}
	if seen, _ := it.Point.Oracle().ConstrBounds(); !slices.Equal(seen, ranges.ConstrLower) { // the paper's methods see c − b
		gonum.Add(s.g, ranges.ConstrLower)
	}
	s.lowerMult, s.upperMult = it.BoundMultipliers()
	s.slope = gonum.SubTo(make([]float64, len(s.x)), s.upperMult, s.lowerMult)
	gonum.Add(s.slope, it.Point.Grad())
	it.Point.AddJacTVec(s.slope, 1, s.slope, it.Lambda)
	return s
}

func (s *snapshot) rowViolation(i int) float64 {
	return max(0, s.ranges.ConstrLower[i]-s.g[i], s.g[i]-s.ranges.ConstrUpper[i])
}

var errCallbackStop = errors.New("the callback asked for it")

// observer returns what shows each iterate of one solve to the intermediate callback.
func (p *cProblem) observer(model *ampl.Model, data C.uintptr_t) func(solvers.Iterate) error {
	ranges := model.Problem()
	var previous []float64
	return func(it solvers.Iterate) error {
		if p.intermediate == nil {
			return nil
		}
		s := newSnapshot(model, &ranges, it)
		mode, violation, step := C.RegularMode, 0.0, 0.0
		if strings.HasPrefix(it.Phase, "resto") {
			mode = C.RestorationPhaseMode
		}
		for i := range s.g {
			violation = max(violation, s.rowViolation(i))
		}
		if previous != nil {
			step = gonum.Distance(s.x, previous, math.Inf(1)) / cmp.Or(it.StepLength, 1)
		}
		previous, p.current = append(previous[:0], s.x...), s
		defer func() { p.current = nil }()
		if !C.call_intermediate(p.intermediate, C.int(mode), C.int(it.K), C.double(driver.AsWritten(model, it.Point.F())), C.double(violation),
			C.double(gonum.Norm(s.slope, math.Inf(1))), C.double(it.Mu), C.double(step), C.double(it.Beta), C.double(it.StepLength),
			C.int(min(it.K, it.Rejected+1)), data) {
			return errCallbackStop
		}
		return nil
	}
}

// withSnapshot is [with] for the current iterate. A size must be right if one of its arrays is wanted.
func withSnapshot(serial C.uintptr_t, n, m C.int, ofN, ofM []*C.double, do func(*snapshot)) C.bool {
	return with(serial, func(p *cProblem) error {
		wanted := func(array *C.double) bool { return array != nil }
		switch d := &p.definition; {
		case p.current == nil:
			return errors.New("there is a current iterate only inside the intermediate callback")
		case n != d.n && slices.ContainsFunc(ofN, wanted), m != d.m && slices.ContainsFunc(ofM, wanted):
			return fmt.Errorf("the current iterate has %d variables and %d constraints, not %d and %d", d.n, d.m, n, m)
		}
		do(p.current)
		return nil
	})
}

//export currentIterate
func currentIterate(serial C.uintptr_t, n C.int, x, lowerMult, upperMult *C.double, m C.int, g, lambda *C.double) C.bool {
	return withSnapshot(serial, n, m, []*C.double{x, lowerMult, upperMult}, []*C.double{g, lambda}, func(s *snapshot) {
		copy(floats(x, n), s.x)
		copy(floats(g, m), s.g)
		copyAsWritten(s.model, floats(lowerMult, n), s.lowerMult)
		copyAsWritten(s.model, floats(upperMult, n), s.upperMult)
		copyAsWritten(s.model, floats(lambda, m), s.lambda)
	})
}

//export currentViolations
func currentViolations(serial C.uintptr_t, n C.int, below, above, lowerCompl, upperCompl, slope *C.double, m C.int, outside, rowCompl *C.double) C.bool {
	return withSnapshot(serial, n, m, []*C.double{below, above, lowerCompl, upperCompl, slope}, []*C.double{outside, rowCompl}, func(s *snapshot) {
		set := func(array *C.double, length C.int, value func(int) float64) {
			for i, dst := 0, floats(array, length); i < len(dst); i++ {
				dst[i] = value(i)
			}
		}
		// A limit that is absent has no complementarity.
		product := func(multiplier, gap float64) float64 {
			if math.IsInf(gap, 0) {
				return 0
			}
			return driver.AsWritten(s.model, multiplier*gap)
		}
		r := s.ranges
		set(below, n, func(j int) float64 { return max(0, r.Lower[j]-s.x[j]) })
		set(above, n, func(j int) float64 { return max(0, s.x[j]-r.Upper[j]) })
		set(lowerCompl, n, func(j int) float64 { return product(s.lowerMult[j], s.x[j]-r.Lower[j]) })
		set(upperCompl, n, func(j int) float64 { return product(s.upperMult[j], r.Upper[j]-s.x[j]) })
		copyAsWritten(s.model, floats(slope, n), s.slope)
		set(outside, m, s.rowViolation)
		set(rowCompl, m, func(i int) float64 {
			return product(max(0, -s.lambda[i]), s.g[i]-r.ConstrLower[i]) + product(max(0, s.lambda[i]), r.ConstrUpper[i]-s.g[i])
		})
	})
}
