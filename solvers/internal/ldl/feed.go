package ldl

import (
	"github.com/nrlalm/nrlalm/solvers/internal/ldl/sched"
	"github.com/nrlalm/nrlalm/solvers/internal/ldl/symbolic"
)

// feedBatch is the number of values that a feed fetches at once.
const feedBatch = 512

// feed hands the values of the triplets to the fronts in turn. They lie scattered, so it
// fetches them ahead in a loop of their own, where the cache misses overlap.
type feed struct {
	entries       []symbolic.Entry
	values, scale []float64
	meter         *sched.Meter
	next          int       // in entries
	ready         []float64 // the values from next on
	room          []float64
}

func (f *feed) start(entries []symbolic.Entry, values, scale []float64, meter *sched.Meter) {
	if size := min(len(entries), feedBatch); len(f.room) < size {
		f.room = make([]float64, size)
	}
	*f = feed{entries: entries, values: values, scale: scale, meter: meter, room: f.room}
}

// addTo adds the next count triplets to the front a, whose rows have the given slots.
func (f *feed) addTo(a []float64, stride, count int, rows []int32) error {
	for {
		ready := f.ready[:min(count, len(f.ready))]
		entries := f.entries[f.next:][:len(ready)]
		if scale := f.scale; len(scale) == 0 {
			for i, e := range entries {
				a[int(e.Column)*stride+int(e.Row)] += ready[i]
			}
		} else {
			for i, e := range entries {
				a[int(e.Column)*stride+int(e.Row)] += ready[i] * (scale[rows[e.Row]] * scale[rows[e.Column]])
			}
		}
		f.next, f.ready = f.next+len(ready), f.ready[len(ready):]
		if count -= len(ready); count == 0 {
			return nil
		}
		if err := f.fetch(); err != nil {
			return err
		}
	}
}

func (f *feed) fetch() error {
	entries, values := f.entries[f.next:], f.values
	ready := f.room[:min(len(f.room), len(entries))]
	for i, e := range entries[:len(ready)] {
		ready[i] = values[e.Triplet]
	}
	f.ready = ready
	return f.meter.Spend(2 * len(ready))
}

// rewind takes back the last count triplets.
func (f *feed) rewind(count int) { f.next, f.ready = f.next-count, nil }
