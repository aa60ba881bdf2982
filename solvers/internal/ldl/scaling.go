package ldl

import (
	"math"

	"github.com/nrlalm/nrlalm/internal/memory"
	"github.com/nrlalm/nrlalm/solvers/internal/ldl/sched"
)

const (
	// sweeps is enough: each about halves the exponent by which a row is out of scale.
	sweeps = 3
	// scalingFlops is the waste, for each triplet, that takes as long as the sweeps.
	scalingFlops = 20
	// greatestShift keeps the product of two scales finite.
	greatestShift = 500
	exponentBias  = 1023
)

// scaling makes the largest entry of each row of SAS about 1 (Ruiz 2001). The
// threshold test compares entries of different rows, so without it a barrier term of
// 10¹² makes good pivots look bad. The scales are powers of two, and round nothing.
type scaling struct {
	rows, cols     []int32
	shift, largest []int32 // by row, as exponents
	scale          []float64
}

func newScaling(a *Analysis) (*scaling, error) {
	n := a.needs.Pivots
	if err := memory.Check("the scaling of a sparse matrix", 24*int64(n)+8*int64(a.triplets)); err != nil {
		return nil, err
	}
	rows, cols := a.tree.Triplets()
	return &scaling{rows, cols, make([]int32, n), make([]int32, n), make([]float64, n)}, nil
}

// fit returns the scales for the given values.
func (s *scaling) fit(values []float64, meter *sched.Meter) ([]float64, error) {
	shift, largest := s.shift, s.largest
	clear(shift)
	for range sweeps {
		s.measure(values)
		for i, exponent := range largest {
			if exponent > 0 {
				excess := exponent + shift[i] - exponentBias
				shift[i] = min(max(shift[i]-(excess+1)>>1, -greatestShift), greatestShift)
			}
		}
		if err := meter.Spend(2 * len(values)); err != nil {
			return nil, err
		}
	}
	for i, exponent := range shift {
		s.scale[i] = math.Float64frombits(uint64(exponent+exponentBias) << 52)
	}
	return s.scale, nil
}

// measure finds the largest exponent in each row, with the columns scaled.
func (s *scaling) measure(values []float64) {
	rows, cols := s.rows[:len(values)], s.cols[:len(values)]
	shift, largest := s.shift, s.largest[:len(s.shift)]
	clear(largest)
	for e, v := range values {
		exponent := int32(math.Float64bits(v) << 1 >> 53)
		if exponent == 0 {
			continue
		}
		i, j := rows[e], cols[e]
		if size := exponent + shift[j]; size > largest[i] { // max would make each entry of a row wait for the last
			largest[i] = size
		}
		if size := exponent + shift[i]; size > largest[j] {
			largest[j] = size
		}
	}
}
