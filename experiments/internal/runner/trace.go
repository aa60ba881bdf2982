package runner

import (
	"fmt"
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/plots"
	"github.com/nrlalm/nrlalm/solvers"
)

// Iterate is what the common evaluator says of one iterate.
type Iterate struct {
	K          int     `csv:"iteration" doc:"The steps taken so far."`
	Objective  float64 `csv:"objective" doc:"The objective as the model writes it."`
	Violation  float64 `csv:"violation" doc:"The norm of the violation of the constraints, in the model's units."`
	ResidualSq float64 `csv:"residual_sq" doc:"The squared KKT residual R²."`
	Values     int     `csv:"values" doc:"The evaluations of the objective so far."`
	Gradients  int     `csv:"gradients" doc:"Those of its gradient."`
	Seconds    float64 `csv:"seconds" unit:"s" doc:"The time by the clock so far, without reading the model."`
}

func newIterate(it solvers.Iterate, objective float64) Iterate {
	return Iterate{it.K, objective, it.Residual.Feasibility, it.Residual.Squared(), it.Counts.Func, it.Counts.Grad, it.Elapsed.Seconds()}
}

// traceRow is one row of trace.csv.
type traceRow struct {
	Problem text         `csv:"problem" doc:"The model."`
	Method  methods.Name `csv:"method" doc:"The entrant."`
	Iterate
}

// About says what one row is.
func (traceRow) About() string {
	return "One iterate of one entrant on one original model, in the first repeat."
}

// traces holds the iterates of each entrant on each model.
type traces map[traceKey][]Iterate

type traceKey struct {
	problem text
	method  methods.Name
}

func (t traces) of(r Row) []Iterate { return t[traceKey{r.Problem, r.Method}] }

// traceSections draws the data profiles, and the convergence on the named models.
func traceSections(rows []traceRow, named []string, all runs, shown lineUp) ([]harness.Section, error) {
	t := traces{}
	for _, row := range rows {
		key := traceKey{row.Problem, row.Method}
		t[key] = append(t[key], row.Iterate)
	}
	traced := all.where(func(r Row) bool { return t.of(r) != nil })
	shown = record.Where(shown, func(s plots.Series) bool { return len(traced.by(s)) > 0 })
	problems := traced.byProblem()
	chosen := problems[:min(4, len(problems))]
	if named != nil {
		chosen = nil
	}
	for _, name := range named {
		i := slices.IndexFunc(problems, func(g record.Group[text, Row]) bool { return g.Key == text(name) })
		if i < 0 {
			return nil, fmt.Errorf("-convergence: these results have no iterates on %s", name)
		}
		chosen = append(chosen, problems[i])
	}
	if len(chosen) == 0 {
		return nil, nil
	}
	return []harness.Section{{
		Part: harness.Beyond, Title: "Data profiles", FigureName: "data-profiles", Data: []string{traceFile, runsFile},
		Figure: plots.Figure{Panels: []plots.Panel{t.dataProfile("(a)", 1e-2, all, shown), t.dataProfile("(b)", 1e-5, all, shown)}},
		Caption: "Data profiles (Moré and Wild): the share of its models on which a method has, within a budget, an iterate whose objective " +
			"and violation have come all but τ of the way from the start to the best solution found. The unit is n + 1 values of f, " +
			"and a gradient counts as n. A solver that reports no iterates is left out.",
	}, {
		Part: harness.Beyond, Title: "Convergence", FigureName: "convergence", Data: []string{traceFile},
		Figure:  plots.Figure{Panels: record.Column(chosen, func(g record.Group[text, Row]) plots.Panel { return t.convergence(g.Rows, shown) })},
		Caption: "The common evaluator's R² at each iterate. -convergence chooses the models.",
	}}, nil
}

// convergence draws the runs on one model.
func (t traces) convergence(rivals runs, shown lineUp) plots.Panel {
	panel := plots.Panel{
		Title: string(rivals[0].Problem), X: plots.Axis{Label: "Iteration"}, Y: plots.Axis{Label: "KKT residual R" + plots.Sup("2"), Log: true},
	}
	for _, series := range shown {
		for _, r := range rivals.by(series) {
			series.Stroke = plots.Joined
			for _, it := range t.of(r) {
				series.Add(float64(it.K), it.ResidualSq)
			}
			panel.Series = append(panel.Series, series)
		}
	}
	// One long run would squeeze the others against the axis.
	lengths := record.Column(panel.Series, func(s plots.Series) float64 { return float64(len(s.X)) })
	if panel.X.Log = slices.Max(lengths) > max(100, 10*slices.Min(lengths)); panel.X.Log {
		panel.X.Min, panel.X.Max = 1, slices.Max(lengths)
	}
	return panel
}

func (t traces) dataProfile(letter string, tau float64, all runs, shown lineUp) plots.Panel {
	panel := plots.ProfilePanel(fmt.Sprintf("%s τ = 10%s", letter, plots.Sup(fmt.Sprintf("−%.0f", -math.Log10(tau)))), "Budget, in simplex gradients")
	problems := all.byProblem()
	for _, series := range shown {
		var budgets []float64
		for _, problem := range problems {
			for _, r := range runs(problem.Rows).by(series) {
				budgets = append(budgets, t.budget(r, problem.Rows, tau))
			}
		}
		panel.AddProfile(series, budgets)
	}
	return panel
}

// budget returns the simplex gradients after which a run passes the test of Moré and Wild, or +Inf.
// The test is here put to the violation too, and never asks for more than the judge's accuracy.
func (t traces) budget(r Row, rivals runs, tau float64) float64 {
	sense := 1.0
	if r.Maximize {
		sense = -1
	}
	best := record.Least(record.Column(rivals.solved(), func(o Row) float64 { return sense * o.Objective }))
	gap, violation := solvers.SolvedViolation*max(1, math.Abs(best)), solvers.SolvedViolation
	for _, rival := range rivals { // their starts differ if they move inside the bounds
		if iterates := t.of(rival); iterates != nil && record.Finite(iterates[0].Objective+iterates[0].Violation) {
			gap, violation = max(gap, tau*math.Abs(sense*iterates[0].Objective-best)), max(violation, tau*iterates[0].Violation)
		}
	}
	for _, it := range t.of(r) {
		if sense*it.Objective <= best+gap && it.Violation <= violation {
			return float64(it.Values+r.Variables*it.Gradients) / float64(r.Variables+1)
		}
	}
	return math.Inf(1)
}
