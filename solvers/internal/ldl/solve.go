package ldl

import (
	"github.com/nrlalm/nrlalm/solvers/internal/ldl/sched"
	"github.com/nrlalm/nrlalm/solvers/internal/ldl/symbolic"
)

// sharedEntries is the least entries of L whose solve pays for waking a thread.
const sharedEntries = 100_000

// Solve overwrites x with the solution for the latest matrix.
func (f *multifrontal) Solve(x []float64) {
	y, vertex := f.magnitude, f.tree.Vertex[:len(x)]
	clear(y[len(x):])
	for slot, v := range vertex {
		y[slot] = x[v]
	}
	f.applyScale(y)
	f.forward(&f.tree.Whole, y)
	f.backward(&f.tree.Whole, y)
	f.applyScale(y)
	for slot, v := range vertex {
		x[v] = y[slot]
	}
}

func (f *multifrontal) applyScale(y []float64) {
	for slot, scale := range f.scale {
		y[slot] *= scale
	}
}

func (f *multifrontal) forward(p *symbolic.Part, y []float64) {
	if p.Fork == nil {
		f.stores[p.Index].Forward(y)
		return
	}
	f.sideBySide(p.Fork, y, (*multifrontal).forward)
	p.Fork.Gather(y)
	f.forward(&p.Fork.Rest, y)
}

func (f *multifrontal) backward(p *symbolic.Part, y []float64) {
	if p.Fork == nil {
		f.stores[p.Index].Backward(y)
		return
	}
	f.backward(&p.Fork.Rest, y)
	p.Fork.Scatter(y)
	f.sideBySide(p.Fork, y, (*multifrontal).backward)
}

// sideBySide sweeps the two independent parts of a fork.
func (f *multifrontal) sideBySide(fork *symbolic.Fork, y []float64, sweep func(*multifrontal, *symbolic.Part, []float64)) {
	var offer *sched.Offer
	if f.team != nil && fork.Needs.Entries+4*fork.Needs.Rows >= sharedEntries {
		offer = f.team.Offer(func() { sweep(f, &fork.Aside, y) })
	}
	sweep(f, &fork.Main, y)
	if !offer.Settle() {
		sweep(f, &fork.Aside, y)
	}
}
