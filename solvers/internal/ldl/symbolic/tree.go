// Package symbolic plans a multifrontal factorisation. It finds an order of elimination
// that keeps the factors sparse, and then the tree of fronts for that order.
package symbolic

import (
	"slices"

	"github.com/nrlalm/nrlalm/solvers/internal/ldl/sched"
)

// None stands where there is no vertex or front, as for the parent of a root.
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

// Tree is the plan. Its lists hold the share of each front in turn.
//
// Vectors are indexed by slot. The first slots are the rows of the matrix in the order
// of elimination, and the rest are the copies that forks need.
type Tree struct {
	Fronts   []Front // in postorder
	Rows     []int32 // the slot of each row of a front
	InParent []int32 // beside Rows: the row of the parent for each row of a contribution
	Entries  []Entry
	Vertex   []int32 // the row of the matrix for each slot
	Whole    Part
	Parts    int // how many have no fork
}

// cursor follows a front while its rows are listed.
type cursor struct {
	rowsAt   int
	entryAt  int32
	rows     int32 // listed so far
	last     int32 // the position of the last of them
	pivotsAt int32 // the position of the first pivot
}

// Map completes the plan for the triplets that gave the graph. No front may be larger
// than MaxSize.
func (o *Outline) Map(rows, cols []int32, meter *sched.Meter) (*Tree, error) {
	t := &Tree{Fronts: slices.Clone(o.Fronts), Whole: Part{End: int32(len(o.Fronts))}, Parts: 1}
	start, triplets, err := o.sortByRow(t.Fronts, rows, cols, meter)
	if err != nil {
		return nil, err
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
	t.Vertex = make([]int32, len(o.position))
	for v, i := range o.position {
		t.Vertex[i] = int32(v)
	}

	// Row i is in every front on the way from one of its entries to its own
	// front. Taking the rows in order leaves each front's list sorted.
	for position, v := range t.Vertex {
		i := int32(position)
		if err := meter.Spend(16 * int(1+start[i+1]-start[i])); err != nil {
			return nil, err
		}
		t.list(&cursors[o.front[v]], i)
		for _, e := range triplets[start[i]:start[i+1]] {
			u := rows[e] ^ cols[e] ^ v // the other end
			home := &cursors[o.front[u]]
			for f, at := o.front[u], home; at.last != i; {
				f = t.Fronts[f].Parent
				above := &cursors[f]
				row := above.rows
				if above.last == i {
					row--
				}
				t.InParent[at.rowsAt+int(at.rows)] = row
				t.list(at, i)
				at = above
			}
			t.Entries[home.entryAt] = Entry{e, uint16(home.rows - 1), uint16(o.position[u] - home.pivotsAt)}
			home.entryAt++
		}
	}
	return t, t.tileEntries(meter)
}

// tileEntries reorders the entries of nearly full, large fronts. They come by
// rows, so that each would touch another cache line; now eight rows go together.
func (t *Tree) tileEntries(meter *sched.Meter) error {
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

func (t *Tree) list(at *cursor, position int32) {
	t.Rows[at.rowsAt+int(at.rows)] = position
	at.rows++
	at.last = position
}

// sortByRow groups the triplets by their row in the permuted lower triangle,
// and counts those of each front.
func (o *Outline) sortByRow(fronts []Front, rows, cols []int32, meter *sched.Meter) (start, triplets []int32, err error) {
	n := len(o.position)
	start, triplets = make([]int32, n+1), make([]int32, len(rows))
	for e, u := range rows {
		if err := meter.Spend(4); err != nil {
			return nil, nil, err
		}
		v := cols[e]
		start[max(o.position[u], o.position[v])]++
		fronts[min(o.front[u], o.front[v])].Entries++
	}
	for i := range n {
		start[i+1] += start[i]
	}
	for e := len(rows) - 1; e >= 0; e-- {
		if err := meter.Spend(4); err != nil {
			return nil, nil, err
		}
		i := max(o.position[rows[e]], o.position[cols[e]])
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
			rows[e.Triplet], cols[e.Triplet] = t.Vertex[own[e.Row]], t.Vertex[own[e.Column]]
		}
		own, entries = own[front.Size:], entries[front.Entries:]
	}
	return rows, cols
}
