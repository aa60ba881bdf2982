// Package symbolic plans a multifrontal factorisation from the pattern alone.
package symbolic

import (
	"github.com/nrlalm/nrlalm/solvers/internal/ldl/order"
	"github.com/nrlalm/nrlalm/solvers/internal/ldl/poll"
)

// None is the parent of a root.
const None = -1

// MaxSize is the order of the largest front that an Entry can address.
const MaxSize = 1<<16 - 1

// Front is a dense matrix in which some columns are eliminated. The rest, its
// contribution, is added to its parent.
type Front struct {
	Size     int32 // its order
	Pivots   int32 // how many of its columns, the first, are eliminated
	Parent   int32
	Children int32
	Entries  int32 // how many triplets are added to it
}

// IsLeaf reports whether the front is a single column of the matrix, with a
// parent. Its contribution has rank one, and need not be formed.
func (f *Front) IsLeaf() bool { return f.Children == 0 && f.Pivots == 1 && f.Parent != None }

// Entry is the place of a triplet in the lower triangle of its front.
type Entry struct {
	Triplet     int32
	Row, Column uint16
}

// Tree is the plan. Its lists hold the part of each front in turn.
type Tree struct {
	Fronts   []Front // in postorder
	Rows     []int32 // the row of the matrix for each row of a front
	InParent []int32 // beside Rows: the row of the parent for each row of a contribution
	Entries  []Entry

	front    []int32 // of each vertex
	position []int32 // of each vertex, in the order of elimination
}

// NewTree finds the Fronts for eliminating g's vertices in the given sequence,
// or an equivalent one. It takes memory only in proportion to the vertices, so
// the caller can weigh the plan before Map completes it.
func NewTree(g *order.Graph, sequence []int32, meter *poll.Meter) (*Tree, error) {
	c, err := newColumns(g, sequence, meter)
	if err != nil {
		return nil, err
	}
	pivots := c.amalgamate()
	count := 0
	for _, k := range pivots {
		count += min(int(k), 1)
	}
	t := &Tree{Fronts: make([]Front, count), front: c.first, position: c.column}
	free := make([]int32, count) // the end of the positions that a front has yet to give
	end := int32(len(pivots))
	for j := len(pivots) - 1; j >= 0; j-- {
		f := int32(None)
		if p := c.parent[j]; p != None {
			f = t.front[c.vertex[p]]
		}
		if k := pivots[j]; k > 0 {
			if f != None {
				t.Fronts[f].Children++
			}
			count--
			t.Fronts[count] = Front{Size: k + c.below[j], Pivots: k, Parent: f}
			free[count] = end
			f, end = int32(count), end-k
		}
		free[f]--
		t.front[c.vertex[j]], t.position[c.vertex[j]] = f, free[f]
	}
	return t, nil
}

// cursor follows a front while its rows are listed.
type cursor struct {
	rowsAt   int
	entryAt  int32
	rows     int32 // listed so far
	last     int32 // the position of the last of them
	pivotsAt int32 // the position of the first pivot
}

// Map fills Rows, InParent and Entries for the triplets that gave the graph. No
// front may be larger than MaxSize.
func (t *Tree) Map(rows, cols []int32, meter *poll.Meter) error {
	start, triplets, err := t.sortByRow(rows, cols, meter)
	if err != nil {
		return err
	}
	cursors := make([]cursor, len(t.Fronts))
	next := cursor{last: None}
	for f, front := range t.Fronts {
		cursors[f] = next
		next.rowsAt += int(front.Size)
		next.entryAt += front.Entries
		next.pivotsAt += front.Pivots
	}
	t.Rows, t.InParent = make([]int32, next.rowsAt), make([]int32, next.rowsAt)
	t.Entries = make([]Entry, len(rows))
	vertex := make([]int32, len(t.position))
	for v, i := range t.position {
		vertex[i] = int32(v)
	}

	// Row i is in every front on the way from one of its entries to its own
	// front. Taking the rows in order leaves each front's list sorted.
	for position, v := range vertex {
		i := int32(position)
		if err := meter.Spend(16 * int(1+start[i+1]-start[i])); err != nil {
			return err
		}
		t.list(&cursors[t.front[v]], v, i)
		for _, e := range triplets[start[i]:start[i+1]] {
			u := rows[e] ^ cols[e] ^ v // the other end
			home := &cursors[t.front[u]]
			for f, at := t.front[u], home; at.last != i; {
				f = t.Fronts[f].Parent
				above := &cursors[f]
				row := above.rows
				if above.last == i {
					row--
				}
				t.InParent[at.rowsAt+int(at.rows)] = row
				t.list(at, v, i)
				at = above
			}
			t.Entries[home.entryAt] = Entry{e, uint16(home.rows - 1), uint16(t.position[u] - home.pivotsAt)}
			home.entryAt++
		}
	}
	t.front, t.position = nil, nil
	return t.tileEntries(meter)
}

// tileEntries reorders the entries of nearly full, large fronts. They come by
// rows, so that each would touch another cache line; now eight rows go together.
func (t *Tree) tileEntries(meter *poll.Meter) error {
	const tile, large = 8, 128
	var band []Entry
	rest := t.Entries
	for _, front := range t.Fronts {
		entries := rest[:front.Entries]
		rest = rest[front.Entries:]
		if front.Pivots < large || int(front.Entries) < int(front.Size)*int(front.Pivots)/4 {
			continue
		}
		next := make([]int32, front.Pivots+1)
		for len(entries) > 0 {
			band = band[:0]
			clear(next)
			for _, e := range entries {
				if e.Row/tile != entries[0].Row/tile {
					break
				}
				band = append(band, e)
				next[e.Column+1]++
			}
			for j := range front.Pivots {
				next[j+1] += next[j]
			}
			for _, e := range band {
				entries[next[e.Column]] = e
				next[e.Column]++
			}
			entries = entries[len(band):]
			if err := meter.Spend(4 * len(band)); err != nil {
				return err
			}
		}
	}
	return nil
}

func (t *Tree) list(at *cursor, vertex, position int32) {
	t.Rows[at.rowsAt+int(at.rows)] = vertex
	at.rows++
	at.last = position
}

// sortByRow groups the triplets by their row in the permuted lower triangle,
// and counts those of each front.
func (t *Tree) sortByRow(rows, cols []int32, meter *poll.Meter) (start, triplets []int32, err error) {
	n := len(t.position)
	start, triplets = make([]int32, n+1), make([]int32, len(rows))
	for e, u := range rows {
		if err := meter.Spend(4); err != nil {
			return nil, nil, err
		}
		v := cols[e]
		start[max(t.position[u], t.position[v])]++
		t.Fronts[min(t.front[u], t.front[v])].Entries++
	}
	for i := range n {
		start[i+1] += start[i]
	}
	for e := len(rows) - 1; e >= 0; e-- {
		if err := meter.Spend(4); err != nil {
			return nil, nil, err
		}
		i := max(t.position[rows[e]], t.position[cols[e]])
		start[i]--
		triplets[start[i]] = int32(e)
	}
	return start, triplets, nil
}

// Triplets returns the pattern that was given to Map, though some entries may
// have changed triangle.
func (t *Tree) Triplets() (rows, cols []int32) {
	rows, cols = make([]int32, len(t.Entries)), make([]int32, len(t.Entries))
	own, entries := t.Rows, t.Entries
	for _, front := range t.Fronts {
		for _, e := range entries[:front.Entries] {
			rows[e.Triplet], cols[e.Triplet] = own[e.Row], own[e.Column]
		}
		own, entries = own[front.Size:], entries[front.Entries:]
	}
	return rows, cols
}
