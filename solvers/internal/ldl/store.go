package ldl

import (
	"github.com/nrlalm/nrlalm/internal/memory"
	"github.com/nrlalm/nrlalm/solvers/internal/ldl/dense"
	"github.com/nrlalm/nrlalm/solvers/internal/ldl/sched"
	"github.com/nrlalm/nrlalm/solvers/internal/ldl/symbolic"
)

const factorsPurpose = "the factors of a sparse matrix"

// stripWidth is the number of columns of L that are kept as one rectangle.
const stripWidth = 32

// lowerLen returns the storage for k columns of L in a front of order m.
func lowerLen(m, k int) int {
	if k <= stripWidth {
		return m * k
	}
	whole := k / stripWidth
	return m*k - stripWidth*stripWidth*whole*(whole-1)/2 - k%stripWidth*whole*stripWidth
}

// shape is a front as it turned out, with delays.
type shape struct{ size, pivots int32 }

// chunk holds consecutive fronts. Each list has the share of each in turn, and its
// capacity is the chunk's.
type chunk struct {
	shapes  []shape
	rows    []int32 // the slot of each row of a front
	lower   []float64
	inverse []dense.Inverse
}

// room is the capacity of a chunk.
type room struct{ shapes, rows, lower, pivots int }

// store keeps the factors of a run of fronts, in a list of chunks. When delays outgrow the
// plan it gains one, so nothing ever moves, and no copy is left behind.
type store struct {
	chunks   []chunk
	last     int          // the chunk in use
	open     chunk        // that chunk, which is written back by Close
	spare    room         // of a further chunk
	root     *dense.Front // the last front, if it is left where it was factored
	gathered []float64
}

// newStores returns a store for each run of fronts. Unless copyRoot is set, the last has no room
// for the columns of its last front, which is then for Borrow.
func newStores(runs [][]symbolic.Front, copyRoot bool) ([]store, error) {
	stores := make([]store, len(runs))
	rooms := make([]room, len(runs))
	var total room
	for i, fronts := range runs {
		r := room{shapes: len(fronts)}
		for j, f := range fronts {
			r.rows += int(f.Size)
			r.pivots += int(f.Pivots)
			if copyRoot || i < len(runs)-1 || j < len(fronts)-1 {
				r.lower += lowerLen(int(f.Size), int(f.Pivots))
			}
		}
		stores[i].spare = room{r.shapes/4 + 1, r.rows/4 + 64, r.lower/4 + 256, r.pivots/4 + 16}
		rooms[i] = r
		total = room{total.shapes + r.shapes, total.rows + r.rows, total.lower + r.lower, total.pivots + r.pivots}
	}
	// One allocation for all can lie on huge pages.
	all, err := newChunk(total)
	if err != nil {
		return nil, err
	}
	for i, r := range rooms {
		stores[i].chunks = []chunk{{
			takeCapacity(&all.shapes, r.shapes), takeCapacity(&all.rows, r.rows), takeCapacity(&all.lower, r.lower), takeCapacity(&all.inverse, r.pivots),
		}}
	}
	return stores, nil
}

// takeCapacity takes the first n elements of the capacity of *s.
func takeCapacity[T any](s *[]T, n int) []T {
	head := (*s)[:0:n]
	*s = (*s)[n:n]
	return head
}

func newChunk(r room) (chunk, error) {
	size := memory.SizeOf[shape](r.shapes) + memory.SizeOf[int32](r.rows) +
		memory.SizeOf[float64](r.lower) + memory.SizeOf[dense.Inverse](r.pivots)
	if err := memory.Check(factorsPurpose, size); err != nil {
		return chunk{}, err
	}
	return chunk{
		make([]shape, 0, r.shapes), make([]int32, 0, r.rows),
		memory.OnHugePages(make([]float64, r.lower))[:0], make([]dense.Inverse, 0, r.pivots),
	}, nil
}

func (c chunk) emptied() chunk { return chunk{c.shapes[:0], c.rows[:0], c.lower[:0], c.inverse[:0]} }

// Open empties the store, for a new factorisation.
func (s *store) Open() { s.last, s.open, s.root = 0, s.chunks[0].emptied(), nil }

// Close ends a factorisation.
func (s *store) Close() { s.chunks[s.last] = s.open }

// Reserve makes room for the rows and up to k pivots of a front of order m, which Next
// returns, and if asked for its columns.
func (s *store) Reserve(m, k int, columns bool) error {
	need := room{shapes: 1, rows: m, pivots: k}
	if columns {
		need.lower = lowerLen(m, k)
	}
	if s.open.fits(need) {
		return nil
	}
	return s.advance(need)
}

func (c *chunk) fits(r room) bool {
	return len(c.shapes)+r.shapes <= cap(c.shapes) && len(c.rows)+r.rows <= cap(c.rows) &&
		len(c.lower)+r.lower <= cap(c.lower) && len(c.inverse)+r.pivots <= cap(c.inverse)
}

func (s *store) advance(need room) (err error) {
	s.Close()
	next := s.last + 1
	if next == len(s.chunks) {
		s.chunks = append(s.chunks, chunk{})
	}
	c := s.chunks[next].emptied()
	if !c.fits(need) {
		s.chunks[next] = chunk{} // so that the account can count on it
		r := s.spare
		if c, err = newChunk(room{r.shapes, r.rows + need.rows, max(r.lower, need.lower+need.lower/8), r.pivots + need.pivots}); err != nil {
			return err
		}
	}
	s.last, s.open = next, c
	return nil
}

// Next returns the room for the rows and the pivots of the next front.
func (s *store) Next(m, k int) (rows []int32, inverse []dense.Inverse) {
	c := &s.open
	return c.rows[len(c.rows):][:m], c.inverse[len(c.inverse):][:k]
}

// NextColumn returns the room for the next front, if it has one pivot.
func (s *store) NextColumn(m int) []float64 { return s.open.lower[len(s.open.lower):][:m] }

// Keep adds the next front, which has been written in place.
func (s *store) Keep(m, k int) {
	c := &s.open
	c.shapes = c.shapes[:len(c.shapes)+1]
	c.shapes[len(c.shapes)-1] = shape{int32(m), int32(k)}
	c.rows, c.inverse = c.rows[:len(c.rows)+m], c.inverse[:len(c.inverse)+k]
	c.lower = c.lower[:len(c.lower)+lowerLen(m, k)]
}

// Add copies in the eliminated columns of a front, whose rows and pivots are in place.
func (s *store) Add(fr *dense.Front, meter *sched.Meter) error {
	m, k := fr.Size, fr.Done
	if k == 0 {
		return nil
	}
	s.prepareSolve(m)
	lower := s.open.lower[len(s.open.lower):cap(s.open.lower)]
	s.Keep(m, k)
	if fr.Stride == m && k <= stripWidth {
		copy(lower, fr.A[:m*k])
		return nil
	}
	for j := range k {
		lower = lower[copy(lower, fr.A[j*fr.Stride:][j-j%stripWidth:m]):]
		if err := meter.Spend(m); err != nil {
			return err
		}
	}
	return nil
}

// Borrow keeps a root as it stands, for it may be most of the factor. The front must then
// be left alone until the next Open.
func (s *store) Borrow(root *dense.Front) {
	s.root = root
	s.prepareSolve(root.Size)
}

func (s *store) prepareSolve(m int) {
	if m > len(s.gathered) && m >= worthGathering {
		s.gathered = make([]float64, 2*m)
	}
}
