package logistic

import (
	"math"
	"testing"

	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/internal/seeds"
)

func TestTheExplicitFormIsTheSameProblem(t *testing.T) {
	set := datasets.StandIn(datasets.Entry{Classes: 2, Rows: 50, Dim: 5000, PerRow: 8}, 1)
	for _, space := range []Space{Full, Compact} {
		in, err := Draw(set, 3, space)
		check.OK(t, err)
		x := seeds.FillNormal(make([]float64, len(in.X0)), seeds.Stream(1, "x"))
		dot := func(index []int32, value []float64) (sum float64) {
			for k, j := range index {
				sum += value[k] * x[j]
			}
			return sum
		}
		terms, problem, f := in.Training(set), in.Problem(), 0.0
		for i, y := range terms.Labels {
			f += math.Log1p(math.Exp(-y*dot(terms.Row(i)))) / float64(terms.Rows())
		}
		check.Near(t, "f", f, problem.Func(x), 1e-13)
		c := make([]float64, problem.NumConstr)
		problem.Constr(c, x)
		check.Equal(t, "rows of A", len(in.Equations()), len(c)-1)
		for i, row := range in.Equations() {
			check.Near(t, "c", dot(row.Columns, row.Values)-row.B, c[i], 1e-13)
		}
	}
}
