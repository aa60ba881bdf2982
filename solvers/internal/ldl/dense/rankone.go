package dense

// Leaves subtracts the updates of single columns from the last rows and columns of a
// front that is being assembled. It borrows the front's panel.
type Leaves struct {
	front   *Front
	size    int
	many    bool
	batched int
}

// Leaves starts on the updates of the last size rows, for a front with the given
// number of children. Flush ends them.
func (fr *Front) Leaves(size, children int) Leaves {
	return Leaves{front: fr, size: size, many: children >= 4}
}

// Subtract takes the update of a leaf, its pivot and then its column of L, from the
// given rows and columns.
func (s *Leaves) Subtract(places []int32, leaf []float64) {
	d, l := leaf[0], leaf[1:][:len(places)]
	// If the leaf fills enough of the front, the dense kernel wins, zeros and all.
	if len(places) >= 8 && 3*len(places) >= s.size && s.many {
		s.batch(places, d, l)
		return
	}
	a, stride := s.corner(), s.front.Stride
	for j, place := range places {
		column, w := a[int(place)*stride:], d*l[j]
		for i := j; i < len(places); i++ {
			column[places[i]] -= w * l[i]
		}
	}
}

func (s *Leaves) corner() []float64 { return s.front.A[(s.front.Size-s.size)*(s.front.Stride+1):] }

// batch spreads a leaf's columns of LD and L over two columns of the panel.
func (s *Leaves) batch(places []int32, d float64, l []float64) {
	stride := Stride(s.size)
	both := s.front.panel[2*s.batched*stride:][:2*stride]
	clear(both)
	for i, v := range l {
		both[places[i]], both[stride+int(places[i])] = d*v, v
	}
	if s.batched++; s.batched == min(s.size, panelWidth)/2 {
		s.subtractBatch()
	}
}

// Flush applies the updates that are outstanding.
func (s *Leaves) Flush() {
	if s.batched > 0 {
		s.subtractBatch()
	}
}

func (s *Leaves) subtractBatch() {
	half, panel := Stride(s.size), s.front.panel
	p := Product{W: panel, L: panel[half:], WStride: 2 * half, LStride: 2 * half, Rows: s.size, Depth: s.batched}
	for top := 0; top < s.size; top += p.Band() {
		p.SubtractBand(s.corner(), s.front.Stride, s.size, top, p.Band())
	}
	s.batched = 0
}
