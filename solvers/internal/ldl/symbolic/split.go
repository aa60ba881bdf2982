package symbolic

// Part is a range of fronts. It is either worked through in order, or has a Fork.
type Part struct {
	First, End int32
	Fork       *Fork
	// Without a fork: its number among such parts, and where it starts in the tree's lists.
	Index, RowsAt, EntriesAt int
}

// Fork divides a part into three. Aside is whole subtrees, and can
// be worked on at the same time as Main. Rest waits for both.
type Fork struct {
	Main, Aside, Rest Part
	// Shared lists the slots of Aside's ancestors that it touches. It has copies of
	// its own in their place, from the slot Copies on, which are added in at the end.
	Shared []int32
	Copies int32
	Needs  Needs // of Aside
}

const (
	// leastWork is the time, in rough nanoseconds, that pays for handing a part over.
	leastWork = 150_000
	// grain is how many times less than the whole the least part may be.
	grain = 100
)

// Split divides a mapped tree for threads. It does not ask how many there are, so
// that every sum is taken in the same order for any number.
func (t *Tree) Split() {
	total := int64(0)
	for _, f := range t.Fronts {
		total += f.work()
	}
	if total < 4*leastWork {
		return
	}
	s := splitter{tree: t, least: max(leastWork, total/grain), before: make([]mark, len(t.Fronts)+1)}
	for i, f := range t.Fronts {
		b := s.before[i]
		s.before[i+1] = mark{b.work + f.work(), b.rows + int(f.Size), b.entries + f.Entries, b.pivots + f.Pivots}
	}
	t.Parts = 0
	t.Whole = s.part(0, int32(len(t.Fronts)))
}

// work is a rough time for factoring the front, in nanoseconds.
func (f Front) work() int64 {
	m, k := int64(f.Size), int64(f.Pivots)
	if f.IsLeaf() {
		return 30 + 5*m
	}
	return 60 + m*m/2 + 2*m*k + k*(m*m-m*k+k*k/3)/64
}

// mark is the sum over the fronts before one.
type mark struct {
	work            int64
	rows            int
	entries, pivots int32
}

type splitter struct {
	tree   *Tree
	least  int64
	before []mark
}

// part forks a range where most work can be done side by side. The later siblings of
// a front follow it, and end at its parent.
func (s *splitter) part(first, end int32) Part {
	best, middle, rest := s.least, first, first
	for i := first + 1; i < end; i++ {
		parent := s.tree.Fronts[i-1].Parent
		if parent == None || parent > end {
			parent = end
		}
		if both := min(s.before[i].work-s.before[first].work, s.before[parent].work-s.before[i].work); both > best {
			best, middle, rest = both, i, parent
		}
	}
	p := Part{First: first, End: end}
	if middle == first {
		p.Index, p.RowsAt, p.EntriesAt = s.tree.Parts, s.before[first].rows, int(s.before[first].entries)
		s.tree.Parts++
		return p
	}
	p.Fork = s.setAside(middle, rest)
	p.Fork.Main, p.Fork.Aside, p.Fork.Rest = s.part(first, middle), s.part(middle, rest), s.part(rest, end)
	return p
}

// setAside gives a range of whole subtrees its own copies of the slots that it shares.
func (s *splitter) setAside(first, end int32) *Fork {
	t := s.tree
	fork := &Fork{Copies: int32(len(t.Vertex)), Needs: Measure(t.Fronts[first:end])}
	copyOf := map[int32]int32{}
	rows := t.Rows[s.before[first].rows:s.before[end].rows]
	for i, slot := range rows {
		if slot < s.before[end].pivots {
			continue
		}
		own, ok := copyOf[slot]
		if !ok {
			own = int32(len(t.Vertex))
			copyOf[slot], t.Vertex, fork.Shared = own, append(t.Vertex, t.Vertex[slot]), append(fork.Shared, slot)
		}
		rows[i] = own
	}
	return fork
}

// Gather adds the copies in x to the slots that they stand for.
func (f *Fork) Gather(x []float64) {
	for i, slot := range f.Shared {
		x[slot] += x[int(f.Copies)+i]
	}
}

// Scatter sets the copies in x from the slots that they stand for.
func (f *Fork) Scatter(x []float64) {
	for i, slot := range f.Shared {
		x[int(f.Copies)+i] = x[slot]
	}
}

// Each calls visit for the parts without a fork, in order.
func (p *Part) Each(visit func(*Part)) {
	if p.Fork == nil {
		visit(p)
		return
	}
	p.Fork.Main.Each(visit)
	p.Fork.Aside.Each(visit)
	p.Fork.Rest.Each(visit)
}
