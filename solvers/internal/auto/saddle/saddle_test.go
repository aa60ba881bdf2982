package saddle

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/nrlalm/nrlalm/internal/check"
)

// diagonal is a Hessian whose first variable is held by a constraint.
type diagonal []float64

func (h diagonal) Times(dst, d []float64) bool { return floats.MulTo(dst, h, d) != nil }

func (diagonal) Project(dst, r []float64) bool {
	copy(dst, r)
	dst[0] = 0
	return true
}

func TestOnlyCurvatureAlongTheConstraintsCounts(t *testing.T) {
	h := diagonal(slices.Repeat([]float64{1, 2, 3, 0}, 25))
	h[0] = -100
	d, _ := Find(h, len(h), 20)
	check.Equal(t, "length of the direction at a minimum", len(d), 0)

	h[50] = -0.5
	d, curvature := Find(h, len(h), 20)
	check.Between(t, "curvature", curvature/floats.Dot(d, d), -0.5, -1e-6)
	check.Equal(t, "the held variable", d[0], 0)
}
