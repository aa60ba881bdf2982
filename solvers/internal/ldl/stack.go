package ldl

import (
	"github.com/nrlalm/nrlalm/internal/memory"
	"github.com/nrlalm/nrlalm/solvers/internal/ldl/dense"
	"github.com/nrlalm/nrlalm/solvers/internal/ldl/symbolic"
)

// form is how a child holds its contribution.
type form uint8

const (
	packedTriangle form = iota // in the stack's values
	wholeColumn                // a delayed leaf, in the stack's values
	rankOne                    // a leaf: its pivot and column of L, in the stack's leaves
)

// child is a front that waits for its parent.
type child struct {
	form             form
	delayed, planned int32 // the rows of its contribution, in this order
	plannedAt        int   // in the tree's InParent
}

// delays counts the columns that consecutive children have delayed to their parent.
type delays struct {
	parent  int32
	columns int
}

// stack holds the contributions of the fronts whose parent is yet to come.
type stack struct {
	children []child
	delayed  []int32 // the slots of their delayed rows
	delays   []delays
	floor    int         // the delays below it are not of the part in hand
	leaves   [][]float64 // in the store
	values   []float64
	top      int // of values
}

// reset empties the stack, and gives it the planned room.
func (s *stack) reset(needs symbolic.Needs) error {
	s.children, s.delayed, s.leaves, s.top = s.children[:0], s.delayed[:0], s.leaves[:0], 0
	s.delays, s.floor = s.delays[:0], 0
	if cap(s.children) < needs.Waiting {
		s.children = make([]child, 0, needs.Waiting)
	}
	if needs.Stack+dense.Padding <= len(s.values) {
		return nil
	}
	return s.grow(needs.Stack, needs.Stack/4)
}

// push returns room for n more values, and the padding that the kernels need.
func (s *stack) push(n int) ([]float64, error) {
	if s.top+n+dense.Padding > len(s.values) {
		if err := s.grow(s.top+n, s.top+n); err != nil {
			return nil, err
		}
	}
	s.top += n
	return s.values[s.top-n:], nil
}

// pop returns the last n values.
func (s *stack) pop(n int) []float64 {
	s.top -= n
	return s.values[s.top:]
}

// grow makes room for n values, and for the spare ones too if memory is plentiful. Pages
// that are never touched cost nothing, while each move leaves a copy behind.
func (s *stack) grow(n, spare int) error {
	if !memory.IsPlentiful(memory.SizeOf[float64](n + spare)) {
		spare /= 16
	}
	values, err := memory.Make[float64]("the partial factors of a sparse matrix", n+spare+dense.Padding)
	if err != nil {
		return err
	}
	copy(values, s.values[:s.top])
	s.values = values
	return nil
}

// delaysTo returns the count of the columns that the latest children have delayed to parent.
func (s *stack) delaysTo(parent int32) *int {
	if n := len(s.delays); n == s.floor || s.delays[n-1].parent != parent {
		s.delays = append(s.delays, delays{parent: parent})
	}
	return &s.delays[len(s.delays)-1].columns
}

// popDelays returns the columns delayed to the next front.
func (s *stack) popDelays(front int32) (columns int) {
	for n := len(s.delays); n > 0 && s.delays[n-1].parent == front; n-- {
		columns, s.delays = columns+s.delays[n-1].columns, s.delays[:n-1]
	}
	return columns
}

// pushAll copies another stack on to this one.
func (s *stack) pushAll(other *stack) error {
	values, err := s.push(other.top)
	if err != nil {
		return err
	}
	copy(values, other.values[:other.top])
	s.children = append(s.children, other.children...)
	s.delayed = append(s.delayed, other.delayed...)
	s.delays = append(s.delays, other.delays...)
	s.leaves = append(s.leaves, other.leaves...)
	return nil
}

// popLast removes the last n elements of a list, and returns them.
func popLast[T any](list *[]T, n int) []T {
	first := len(*list) - n
	last := (*list)[first:]
	*list = (*list)[:first]
	return last
}
