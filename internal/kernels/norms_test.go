package kernels_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/internal/kernels"
)

func TestNormsDoNotHideNaN(t *testing.T) {
	v := []float64{3, -4, 0}
	check.AllNear(t, "norms", []float64{kernels.SumAbs(v), kernels.Norm(v), kernels.MaxAbs(v), kernels.MaxAbs(nil)}, []float64{7, 5, 4, 0}, 0)
	for _, bad := range []float64{math.NaN(), -math.NaN(), math.Inf(1), math.Inf(-1)} {
		for j := range v {
			spoilt := slices.Replace(slices.Clone(v), j, j+1, bad)
			check.Equal(t, fmt.Sprint("‖", spoilt, "‖∞ is finite"), kernels.MaxAbs(spoilt) < math.Inf(1), false)
		}
	}
}
