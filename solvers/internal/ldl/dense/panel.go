package dense

const (
	// panelWidth is the number of pivots whose updates are applied together.
	panelWidth = 32
	// In a large front, narrow panels update only a window of the next columns. The
	// rest get a window's updates at once, and so pass through the cache less often.
	narrowWidth, windowWidth = 16, 128
	// LargeFront is the least order of a front that has windows, or could share an update.
	LargeFront = 200
)

// sharedWork is the least multiply-adds of an update that pay for waking a thread.
const sharedWork = 4 << 20

// panelRoom is the storage for the panel of a front of order m. A 2 × 2 pivot
// may start in its last column.
func panelRoom(m int) int { return Stride(m) * (min(m, windowWidth) + 1) }

// panel puts off the updates of a front's pivots. Only a column that is tried as a
// pivot is brought up to date at once, in the panel, so a failure spoils nothing.
// The panel holds LD for the pivots from oldest on, with zeros under each column.
type panel struct {
	*Front
	stride int
	width  int // of the pivots that the window may lack
	window int // the columns before it are in the window
	first  int // the first pivot whose update the window lacks
	oldest int // the first pivot whose update the other columns lack
}

func newPanel(fr *Front) panel {
	p := panel{Front: fr, stride: Stride(fr.Size)}
	p.open()
	return p
}

// open starts a window, when no update is outstanding.
func (p *panel) open() {
	p.first, p.oldest = p.Done, p.Done
	p.width, p.window = panelWidth, p.Size
	if p.Size-p.Done >= LargeFront && p.Candidates-p.Done > narrowWidth {
		p.width, p.window = narrowWidth, min(p.Done+windowWidth, p.Candidates)
	}
}

// widen makes the whole front the window, for a search beyond the present one.
func (p *panel) widen() error {
	err := p.flush()
	p.width, p.window = panelWidth, p.Size
	return err
}

// slot returns the panel's column for the given pivot.
func (p *panel) slot(pivot int) []float64 { return p.panel[(pivot-p.oldest)*p.stride:][:p.stride] }

// product returns the updates by the pivots from first on, of the rows from top and
// the columns from left.
func (p *panel) product(first, top, left int) Product {
	return Product{
		W: p.panel[(first-p.oldest)*p.stride+top:], WStride: p.stride,
		L: p.A[first*p.Stride+left:], LStride: p.Stride,
		Rows: p.Size - top, Depth: p.Done - first,
	}
}

// keepUp applies the updates that are due.
func (p *panel) keepUp() error {
	full := p.Done-p.first >= p.width
	noRoomForPair := p.window < p.Candidates && p.Done+2 > p.window
	if full && p.window == p.Size || noRoomForPair {
		return p.flush()
	}
	if !full {
		return nil
	}
	err := p.update(p.first, p.Done, p.window)
	p.first = p.Done
	return err
}

// flush applies all outstanding updates.
func (p *panel) flush() error {
	if err := p.update(p.first, p.Done, p.window); err != nil {
		return err
	}
	err := p.update(p.oldest, p.window, p.Size)
	p.open()
	return err
}

// update applies the pivots from first on to the columns from left up to right.
func (p *panel) update(first, left, right int) error {
	if first == p.Done || left == right {
		return nil
	}
	product, c, columns := p.product(first, left, left), p.A[left*(p.Stride+1):], right-left
	band := product.Band()
	if product.Rows*columns*product.Depth >= sharedWork && p.Team.HasIdle() {
		return p.share(product, c, columns, min(band, ShortBand))
	}
	for top := 0; top < product.Rows; top += band {
		product.SubtractBand(c, p.Stride, columns, top, band)
		if err := p.Meter.Spend(min(band, product.Rows) * columns); err != nil {
			return err
		}
	}
	return nil
}

// share hands out the bands of an update, the longest first.
func (fr *Front) share(product Product, c []float64, columns, band int) error {
	bands := (product.Rows + band - 1) / band
	return fr.Team.Share(bands,
		func(i int) { product.SubtractBand(c, fr.Stride, columns, (bands-1-i)*band, band) },
		func() error { return fr.Meter.Spend(band * columns) })
}

// load brings column c of the window up to date in the panel, as that of the given
// pivot. It returns the column without its diagonal entry, and that entry.
func (p *panel) load(c, pivot int) (w []float64, diagonal float64) {
	m, j := p.Size, p.Done
	w = p.slot(pivot)
	for i := j; i < c; i++ {
		w[i] = p.A[i*p.Stride+c]
	}
	copy(w[c:], p.column(c))
	*(*[Padding]float64)(w[m:]) = [Padding]float64{}
	if j > p.first {
		product := p.product(p.first, j, c)
		product.SubtractColumnFrom(w[j:])
	}
	diagonal, w[c] = w[c], 0
	return w[:m], diagonal
}

// move swaps row and column from into the earlier place to. The panel has the
// given number of columns loaded beyond its pivots.
func (p *panel) move(from, to, loaded int) {
	if from == to {
		return
	}
	p.swap(to, from)
	p.magnitude[to], p.magnitude[from] = p.magnitude[from], p.magnitude[to]
	for k := p.first; k < p.Done+loaded; k++ {
		w := p.slot(k)
		w[to], w[from] = w[from], w[to]
	}
}

func (p *panel) takeSingle(c int, w []float64, d float64) {
	j := p.Done
	p.move(c, j, 1)
	Scale(p.column(j)[1:], p.magnitude[j+1:], w[j+1:], 1/d)
	p.recordSingle(1 / d)
}

// takePair eliminates the columns c and partner, which are loaded as w and v.
func (p *panel) takePair(c, partner int, w, v []float64, pivot, inv pivotBlock) {
	j := p.Done
	p.move(c, j, 2)
	if partner == j {
		partner = c
	}
	p.move(partner, j+1, 2)
	pair := pivot.pair(inv)
	pair.Scale(p.column(j)[2:], p.column(j + 1)[1:], p.magnitude[j+2:], w[j+2:], v[j+2:])
	p.recordPair(pivot, inv)
}
