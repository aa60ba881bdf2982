package sched

import (
	"context"
	"errors"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
)

func TestAMeterAsksOnceInEachInterval(t *testing.T) {
	asked := 0
	meter := NewMeter(func() error { asked++; return context.Canceled })
	for k := 1; k <= 12; k++ {
		check.Equal(t, "it stops", errors.Is(meter.Spend(pollInterval/4), context.Canceled), k%4 == 0)
	}
	check.Equal(t, "questions", asked, 3)
	check.OK(t, new(Meter).Spend(2*pollInterval))
}
