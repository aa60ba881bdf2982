package main

import (
	"gonum.org/v1/gonum/floats"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/experiments/internal/report"
	"github.com/nrlalm/nrlalm/problems/mechanism"
	"github.com/nrlalm/nrlalm/solvers"
)

// curve is one method along one direction.
type curve struct {
	Method    methods.Name `csv:"method" doc:"nr-lalm without the correction, or nr-lalm-soc with it."`
	Direction int          `csv:"direction" doc:"The random direction, from 0."`
}

// observation is one row of errors.csv.
type observation struct {
	curve
	Step  float64 `csv:"step_norm" doc:"The length ‖p‖ of the step."`
	Error float64 `csv:"error" doc:"‖c(x⁺) − c(x) − Jp‖, the error of linearizing the constraints."`
}

func (observation) About() string { return "One step along one direction." }

// fit is one row of fits.csv.
type fit struct {
	curve
	Slope    float64 `csv:"slope" doc:"The slope of log error against log step."`
	RSquared float64 `csv:"r_squared" doc:"The coefficient of determination of that fit."`
}

func (fit) About() string { return "The power law fitted along one direction." }

// measure returns ‖c(x⁺) − c(x₀) − Jp‖ for steps p = t·Bᵀv along the unit vectors v,
// before and after the solvers' own correction.
func measure(in *mechanism.Instance, directions [][]float64, steps []float64) (errors []observation, err error) {
	oracle, err := solvers.NewOracle(in.Problem(), len(in.Start()))
	if err != nil {
		return nil, err
	}
	x, z, step := oracle.At(in.Start()), oracle.NewPoint(), solvers.NewStep(oracle)
	for _, soc := range []bool{false, true} {
		for i, v := range directions {
			for _, t := range steps {
				p := in.Lift(v)
				floats.Scale(t, p)
				floats.AddTo(z.Edit(), x.X(), p)
				x.JacVec(step.Model, p)
				floats.Add(step.Model, x.C())
				if soc {
					if err := step.Correct(z); err != nil {
						return nil, err
					}
				}
				errors = append(errors, observation{curve{methods.Variant(soc), i}, t, floats.Distance(z.C(), step.Model, 2)})
			}
		}
	}
	return errors, nil
}

func errorOf(o observation) float64 { return o.Error }

func fitEach(errors []observation) (fits []fit) {
	for _, group := range record.GroupBy(errors, func(o observation) curve { return o.curve }) {
		steps := record.Column(group.Rows, func(o observation) float64 { return o.Step })
		_, slope, rSquared := record.PowerLaw(steps, record.Column(group.Rows, errorOf))
		fits = append(fits, fit{group.Key, slope, rSquared})
	}
	return fits
}

func quartiles(errors []observation) (rows []report.Quartiles) {
	for _, group := range record.GroupBy(errors, func(o observation) report.Quartiles {
		return report.Quartiles{Method: o.Method, Step: o.Step}
	}) {
		q, values := group.Key, record.Column(group.Rows, errorOf)
		q.Lower, q.Median, q.Upper = record.Quantile(values, 0.25), record.Median(values), record.Quantile(values, 0.75)
		rows = append(rows, q)
	}
	return rows
}
