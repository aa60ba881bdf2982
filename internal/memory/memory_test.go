package memory

import (
	"errors"
	"math"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
)

func TestARefusalSaysWhatWasWanted(t *testing.T) {
	_, err := Make[[1e7]float64]("the Jacobian", 1e7)
	check.Fails(t, err, "the Jacobian would take 800000.00 GB", "is left of")
	check.Equal(t, "it is ErrExhausted", errors.Is(err, ErrExhausted), true)
}

func TestSizesDoNotOverflow(t *testing.T) {
	check.Equal(t, "a small size", SizeOf[int32](3, 5), 60)
	check.Fails(t, Check("all", 1000*SizeOf[float64](math.MaxInt, math.MaxInt)), "out of memory")
}

func TestASmallRequestAllocatesOnlyItself(t *testing.T) {
	allocations := testing.AllocsPerRun(100, func() {
		s, err := Make[int32]("a list", 100)
		if err != nil || len(s) != 100 {
			t.Fatal(len(s), err)
		}
	})
	check.Equal(t, "allocations", allocations, 1)
}

func TestAllOfTheMemoryIsNotPlentiful(t *testing.T) {
	if IsPlentiful(Limit()/2) || !IsPlentiful(1<<10) {
		t.Error("a kilobyte is plentiful, and half of the limit is not")
	}
}
