package multifrontal

import (
	"github.com/nrlalm/nrlalm/solvers/internal/ldl/symbolic"
	"github.com/nrlalm/nrlalm/solvers/internal/ldl/team"
)

// sharedEntries is the least entries of L whose solve pays for waking a thread.
const sharedEntries = 100_000

// Solve overwrites x with the solution for the latest matrix.
func (f *Factors) Solve(x []float64) {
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

func (f *Factors) applyScale(y []float64) {
	for slot, scale := range f.scale {
		y[slot] *= scale
	}
}

func (f *Factors) forward(p *symbolic.Part, y []float64) {
	if p.Fork == nil {
		f.stores[p.Index].Forward(y)
		return
	}
	f.sideBySide(p.Fork, y, (*Factors).forward)
	p.Fork.Gather(y)
	f.forward(&p.Fork.Rest, y)
}

func (f *Factors) backward(p *symbolic.Part, y []float64) {
	if p.Fork == nil {
		f.stores[p.Index].Backward(y)
		return
	}
	f.backward(&p.Fork.Rest, y)
	p.Fork.Scatter(y)
	f.sideBySide(p.Fork, y, (*Factors).backward)
}

// sideBySide sweeps the two independent parts of a fork.
func (f *Factors) sideBySide(fork *symbolic.Fork, y []float64, sweep func(*Factors, *symbolic.Part, []float64)) {
	var offer *team.Offer
	if f.team != nil && fork.Needs.Entries+4*fork.Needs.Rows >= sharedEntries {
		offer = f.team.Offer(func() { sweep(f, &fork.Aside, y) })
	}
	sweep(f, &fork.Main, y)
	if !offer.Settle() {
		sweep(f, &fork.Aside, y)
	}
}
