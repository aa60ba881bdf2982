package symbolic

// Needs is what whole subtrees take to factor, if no pivot is delayed.
type Needs struct {
	Pivots  int
	Entries int // of L and D, stored zeros included
	Rows    int // of all fronts
	Largest int // the order of a front
	Root    int // the order of the last front
	Stack   int // the most entries of contributions that wait at once
	Waiting int // the most contributions that do
	Flops   float64
}

// Measure returns the needs of a range of fronts that holds all their children.
func Measure(fronts []Front) Needs {
	var n Needs
	var stack int
	var waiting []int // the stack's height under each contribution
	for _, front := range fronts {
		m, k := int(front.Size), int(front.Pivots)
		if front.Children > 0 {
			first := len(waiting) - int(front.Children)
			stack, waiting = waiting[first], waiting[:first]
		}
		if m > k {
			waiting = append(waiting, stack)
		}
		if !front.IsLeaf() {
			stack += Triangle(m - k)
		}
		n.Stack, n.Waiting, n.Largest = max(n.Stack, stack), max(n.Waiting, len(waiting)), max(n.Largest, m)
		n.Root = m
		n.Rows += m
		n.Pivots += k
		n.Entries += Triangle(m) - Triangle(m-k)
		n.Flops += Flops(m, k)
	}
	return n
}

// Triangle returns the entries of a triangle of order n.
func Triangle(n int) int { return n * (n + 1) / 2 }

// Flops counts the operations of k pivots in a front of order m.
func Flops(m, k int) float64 {
	if m < 1<<20 { // integers are faster, and hold the result
		x, y := int64(m), int64(k)
		return float64(y*x*(x-y+1) + y*(y-1)*(2*y-1)/6)
	}
	x, y := float64(m), float64(k)
	return y*x*(x-y+1) + y*(y-1)*(2*y-1)/6
}
