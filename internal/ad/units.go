package ad

import (
	"context"
	"slices"

	"github.com/nrlalm/nrlalm/internal/ad/abort"
	"github.com/nrlalm/nrlalm/internal/ad/tape"
	"github.com/nrlalm/nrlalm/internal/kernels"
)

const (
	// A constraint with more terms than wholeRow is taken term by term, as the objective is.
	wholeRow = 32
	// longestScript is about where a unit's derivatives outgrow a routine.
	longestScript = 1 << 13
)

// A unit is a set of terms of the objective and the constraints, with all the rows below them, that
// shares no row with another. In a control problem each stage is one. Units that differ only in their
// unknowns and numbers have one script, and form a family.
//
// A script lists sums: first those of the rows below, and then the outputs. Each is a count of terms, and
// then for each term its shape, or linearTerm, and its inputs. An input is the place of an earlier
// sum, or ^k for unknown k. The numbers are a constant for each sum, and a weight and the parameters for each term.
type family struct {
	script           []int32
	inputs, outputs  int
	unknowns, owners []int32 // unit after unit
	numbers          []number
	units            int
}

const linearTerm = -1

// number is a constant, or else parameter param−1 of the model.
type number struct {
	value float64
	param int32
}

// output is a range of the terms of a row, which begin with the linear ones.
type output struct {
	row   int32
	terms span
}

// scribe cuts a graph into units, and writes their scripts.
type scribe struct {
	*Graph
	lanes     []lane
	firstLane []int32
	params    map[int]int32
	// shapes lists the programs that scripts name, and shapeOf has the place there of each block's.
	shapes  []*tape.Program
	shapeOf []int32
	// place holds what each node is called in the script of its unit.
	place []int32
	unit  family
}

func newScribe(g *Graph) *scribe {
	s := &scribe{Graph: g, params: g.paramsByPlace(), place: abort.Make[int32](g.numNodes())}
	s.lanes, s.firstLane = g.lanesByRow()
	known := map[*tape.Program]int32{}
	for i := range g.blocks {
		p := g.blocks[i].program
		if _, ok := known[p]; !ok {
			known[p], s.shapes = int32(len(s.shapes)), append(s.shapes, p)
		}
		s.shapeOf = append(s.shapeOf, known[p])
	}
	return s
}

func (g *Graph) isFunction(r int32) bool { return r == g.objectiveRow() || r >= g.constraintRows().lo }

func (s *scribe) allTerms(r int32) output {
	return output{r, span{0, s.linearEnd[r] - s.local.start[r] + s.firstLane[r+1] - s.firstLane[r]}}
}

// eachTerm visits the terms of an output, but for a function's linear terms in the unknowns. The
// block is nil for a linear term, and at is then its place in the local Jacobian.
func (s *scribe) eachTerm(o output, visit func(b *block, shape, at int32)) {
	linear := s.linearEnd[o.row] - s.local.start[o.row]
	for k := o.terms.lo; k < o.terms.hi; k++ {
		if at := s.local.start[o.row] + k; k >= linear {
			lane := s.lanes[s.firstLane[o.row]+k-linear]
			visit(&s.blocks[lane.block], s.shapeOf[lane.block], lane.index)
		} else if int(s.local.cols[at]) >= s.n || !s.isFunction(o.row) {
			visit(nil, linearTerm, at)
		}
	}
}

func (s *scribe) eachInput(b *block, at int32, visit func(node int32)) {
	if b == nil {
		visit(s.local.cols[at])
		return
	}
	for k := range b.program.Inputs {
		visit(b.inputs()[k*b.width+int(at)])
	}
}

// parts returns the rows below the functions and then the outputs, each in order.
func (s *scribe) parts() (parts []output) {
	var outputs []output
	for r := range int32(s.numRows()) {
		whole := s.allTerms(r)
		if !s.isFunction(r) {
			abort.Push(&parts, whole, 16)
			continue
		}
		length := whole.terms.hi
		if length > wholeRow || r == s.objectiveRow() {
			length = 1
		}
		for k := int32(0); k < whole.terms.hi; k += length {
			o, empty := output{r, span{k, k + length}}, true
			if s.eachTerm(o, func(*block, int32, int32) { empty = false }); !empty {
				abort.Push(&outputs, o, 16)
			}
		}
	}
	return append(parts, outputs...)
}

// families returns those of all units. It may abort, also with [tape.ErrTooLong].
func (s *scribe) families(ctx context.Context) (families []*family) {
	parts := s.parts()
	leader, next := abort.Make[int32](len(parts)), abort.Make[int32](len(parts))
	find := func(k int32) int32 {
		for leader[k] != k {
			leader[k] = leader[leader[k]]
			k = leader[k]
		}
		return k
	}
	for k, part := range parts {
		if leader[k] = int32(k); !s.isFunction(part.row) {
			s.place[s.n+int(part.row)] = int32(k)
		}
		s.eachTerm(part, func(b *block, _, at int32) {
			s.eachInput(b, at, func(node int32) {
				if int(node) >= s.n {
					a, b := find(int32(k)), find(s.place[node])
					leader[max(a, b)] = min(a, b)
				}
			})
		})
	}
	for k := range slices.Backward(parts) { // each unit becomes a list, which begins with its leader
		if first := find(int32(k)); int(first) != k {
			next[k], next[first] = next[first], int32(k)
		}
	}

	byScript := map[string]*family{}
	for first := range int32(len(parts)) {
		if leader[first] != first {
			continue
		}
		abort.IfDone(ctx)
		u := &s.unit
		*u = family{script: u.script[:0], unknowns: u.unknowns[:0], owners: u.owners[:0], numbers: u.numbers[:0]}
		for k, place := first, int32(0); place == 0 || k != 0; k, place = next[k], place+1 {
			s.write(parts[k], place)
		}
		u.script = append(u.script, int32(len(u.owners)))
		f := byScript[string(kernels.Bytes(u.script))]
		if f == nil {
			f = &family{script: slices.Clone(u.script[:len(u.script)-1]), inputs: len(u.unknowns), outputs: len(u.owners)}
			byScript[string(kernels.Bytes(u.script))], families = f, append(families, f)
		}
		abort.Grow(&f.numbers, len(u.numbers))
		f.unknowns, f.owners = append(f.unknowns, u.unknowns...), append(f.owners, u.owners...)
		f.numbers, f.units = append(f.numbers, u.numbers...), f.units+1
	}
	return families
}

// write adds a sum to the script of the present unit.
func (s *scribe) write(part output, place int32) {
	u, count := &s.unit, len(s.unit.script)
	u.script = append(u.script, 0)
	if s.isFunction(part.row) {
		u.owners, u.numbers = append(u.owners, part.row), append(u.numbers, number{})
	} else {
		s.place[s.n+int(part.row)], u.numbers = place, append(u.numbers, number{value: s.constant[part.row]})
	}
	s.eachTerm(part, func(b *block, shape, at int32) {
		u.script[count]++
		u.script = append(u.script, shape)
		s.eachInput(b, at, func(node int32) { u.script = append(u.script, s.name(node)) })
		if len(u.script) > longestScript || len(u.unknowns) > tape.MaxInputs {
			abort.If(tape.ErrTooLong)
		}
		if b == nil {
			u.numbers = append(u.numbers, number{value: s.coef[at]})
			return
		}
		u.numbers = append(u.numbers, number{value: b.numbers[at]})
		for k := range b.program.Params {
			n := number{value: b.numbers[(1+k)*b.width+int(at)]}
			if index, ok := s.params[b.paramPlace(k, int(at))]; ok {
				n.param = index + 1
			}
			u.numbers = append(u.numbers, n)
		}
	})
}

// name returns what the script calls a node.
func (s *scribe) name(node int32) int32 {
	if int(node) >= s.n {
		return s.place[node]
	}
	k := slices.Index(s.unit.unknowns, node)
	if k < 0 {
		k, s.unit.unknowns = len(s.unit.unknowns), append(s.unit.unknowns, node)
	}
	return ^int32(k)
}

// record compiles a family's script. It also returns which of a unit's numbers each parameter
// of the routine is. Numbers that are equal in every unit are one parameter, and so their
// expressions are computed once.
func (f *family) record(shapes []*tape.Program) (_ *tape.Routine, params []int) {
	r, script := tape.NewRecorder(), f.script
	take := func() (item int32) {
		item, script = script[0], script[1:]
		return item
	}
	var unknowns, sums, paramTerms []tape.Term
	for range f.inputs {
		unknowns = append(unknowns, r.Input())
	}
	input := func() tape.Term {
		name := take()
		if name < 0 {
			return unknowns[^name]
		}
		return sums[name]
	}
	k, stride := -1, len(f.numbers)/f.units
	always := func(holds func(numbers []number) bool) bool {
		for numbers := range slices.Chunk(f.numbers, stride) {
			if !holds(numbers) {
				return false
			}
		}
		return true
	}
	nextNumber := func() tape.Term {
		if k++; always(func(n []number) bool { return n[k] == number{value: f.numbers[k].value} }) {
			return r.Literal(f.numbers[k].value)
		}
		p := slices.IndexFunc(params, func(old int) bool { return always(func(n []number) bool { return n[k] == n[old] }) })
		if p < 0 {
			p, params, paramTerms = len(params), append(params, k), append(paramTerms, r.Param())
		}
		return paramTerms[p]
	}

	for len(script) > 0 {
		sum := nextNumber()
		for range take() {
			weight, shape := nextNumber(), take()
			if shape == linearTerm {
				sum = r.AddProduct(sum, weight, input())
				continue
			}
			inputs := make([]tape.Term, shapes[shape].Inputs)
			for i := range inputs {
				inputs[i] = input()
			}
			sum = r.AddProduct(sum, weight, r.Shape(shapes[shape].Shape, inputs, nextNumber))
		}
		sums = append(sums, sum)
	}
	return r.Finish(sums[len(sums)-f.outputs:]), params
}
