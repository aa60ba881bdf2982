package termination

import (
	"math"

	"github.com/nrlalm/nrlalm/solvers/internal/core"
)

const rayStart = 4.0 // times the first x: nearer, no path counts as a ray

// path follows how far x has gone from its start, and how f fell on the way. The zero value is ready.
type path struct {
	// home bounds each variable near the start, where f was startF.
	home   []float64
	startF float64
	// distance is that of the last iterate, in multiples of home.
	distance float64
	// x leaves a mark each time that it gets four times as far out. mark is the last such distance,
	// markF is f there, and earlierF at the mark before.
	mark, markF, earlierF float64
}

// follow takes note of each iterate, beginning with the start.
func (e *path) follow(at *core.Point, size func(j int) float64) {
	if e.home == nil {
		e.startF, e.home = at.F(), make([]float64, len(at.X()))
		for j, v := range at.X() {
			e.home[j] = 2 * max(math.Abs(v), size(j), 1/core.Huge)
		}
	}
	e.distance = 0
	for j, v := range at.X() {
		e.distance = max(e.distance, math.Abs(v)/e.home[j])
	}
	if e.distance <= 1 {
		e.mark, e.markF, e.earlierF = 1, at.F(), at.F()
	} else if e.distance > rayStart*e.mark {
		e.mark, e.markF, e.earlierF = e.distance, at.F(), e.markF
	}
}

// beyond returns how far from home a variable is.
func (e *path) beyond(j int, v float64) float64 {
	if e.home == nil {
		return 0
	}
	return max(0, math.Abs(v)-e.home[j])
}

// lastFall returns the change in f over the last stretch of the way.
func (e *path) lastFall(f float64) float64 {
	if f < 0 && e.mark > 1 { // a fall from a high start says nothing of the slope along the way
		return min(math.Abs(e.earlierF-f), -f)
	}
	return math.Abs(e.earlierF - f)
}
