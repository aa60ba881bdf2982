// Package sched governs the long loops of a factorisation. A Meter lets them ask, every
// millisecond or so, whether to stop, and a Team shares them among threads.
package sched

// pollInterval is the work between two questions. A unit is about a nanosecond.
const pollInterval = 1 << 20

// Meter counts work. Its zero value never stops anything. It belongs to one goroutine.
type Meter struct {
	interrupted func() error
	work        int
}

// NewMeter returns a Meter that asks interrupted, which may be nil.
func NewMeter(interrupted func() error) *Meter { return &Meter{interrupted: interrupted} }

// Spend records work. Once there has been enough, it returns the error of the interruption, if any.
func (m *Meter) Spend(work int) (err error) {
	if m.work += work; m.work >= pollInterval {
		err = m.ask()
	}
	return
}

// ask is kept apart so that Spend is inlined.
//
//go:noinline
func (m *Meter) ask() error {
	if m.work = 0; m.interrupted == nil {
		return nil
	}
	return m.interrupted()
}
