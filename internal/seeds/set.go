package seeds

import (
	"math/bits"
	"slices"
)

// PythonSet is a set of non-negative integers that lists them in the order of CPython's set,
// for up to 50,000. That order decides a draw wherever such a list is shuffled. The zero
// value is empty.
type PythonSet struct {
	slots []int
	size  int
}

const vacant = -1

// Len returns the number of values.
func (s *PythonSet) Len() int { return s.size }

// Values returns the values in the order of their slots.
func (s *PythonSet) Values() []int {
	return slices.DeleteFunc(slices.Clone(s.slots), func(v int) bool { return v == vacant })
}

// Add puts v in the set, unless it is there.
func (s *PythonSet) Add(v int) {
	if s.slots == nil {
		s.resize(8)
	}
	if i := s.find(v); s.slots[i] == vacant {
		s.slots[i] = v
		s.size++
	}
	if 5*s.size >= 3*(len(s.slots)-1) {
		s.resize(1 << bits.Len(uint(4*s.size)))
	}
}

func (s *PythonSet) resize(slots int) {
	values := s.Values()
	s.slots = slices.Repeat([]int{vacant}, slots)
	for _, v := range values {
		s.slots[s.find(v)] = v
	}
}

// find returns the slot that has v, or else the one where it belongs.
func (s *PythonSet) find(v int) int {
	const neighbours = 9
	mask := len(s.slots) - 1
	for i, rest := v&mask, v>>5; ; i, rest = (5*i+1+rest)&mask, rest>>5 {
		last := i
		if i+neighbours <= mask {
			last += neighbours
		}
		for j := i; j <= last; j++ {
			if s.slots[j] == v || s.slots[j] == vacant {
				return j
			}
		}
	}
}
