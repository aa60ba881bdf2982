package ldl

import (
	"errors"
	"sync/atomic"

	"github.com/nrlalm/nrlalm/solvers/internal/ldl/dense"
	"github.com/nrlalm/nrlalm/solvers/internal/ldl/sched"
	"github.com/nrlalm/nrlalm/solvers/internal/ldl/symbolic"
)

// errAbandoned ends a part whose result is no longer wanted.
var errAbandoned = errors.New("ldl: another part has failed")

// factorPart factors a part, with help where it forks. Of two failures it returns the
// one that a single thread would meet first.
func (w *worker) factorPart(p *symbolic.Part) error {
	fork := p.Fork
	if fork == nil {
		return w.factorRun(p)
	}
	var h *helper
	var offer *sched.Offer
	if w.team != nil {
		h = &helper{owner: w.check}
		offer = w.team.Offer(func() { h.factor(w.multifrontal, fork) })
	}
	err := w.factorPart(&fork.Main)
	if err != nil && h != nil {
		h.abandoned.Store(true)
	}
	if offer.Settle() {
		if err == nil {
			err = w.takeOver(h)
		}
		w.stacks.put(h.stack)
	} else if err == nil {
		err = w.factorAside(fork)
	}
	if err != nil {
		return err
	}
	fork.Gather(w.magnitude)
	return w.factorPart(&fork.Rest)
}

// factorAside factors the part that a fork sets aside, as blind to the others as a helper is.
func (w *worker) factorAside(fork *symbolic.Fork) error {
	tally, waste, floor := w.front.Tally, w.waste, w.stack.floor
	w.front.Tally, w.waste, w.stack.floor = dense.Tally{}, 0, len(w.stack.delays)
	if err := w.factorPart(&fork.Aside); err != nil {
		return err
	}
	w.stack.floor = floor
	return w.add(tally, waste)
}

// helper is another thread's work on the part that a fork sets aside.
type helper struct {
	owner     func() error // the check of the worker that offered it
	abandoned atomic.Bool

	// What it leaves.
	stack *stack
	tally dense.Tally
	waste float64
	err   error
}

func (h *helper) factor(f *multifrontal, fork *symbolic.Fork) {
	h.stack = f.stacks.take(fork.Needs.Stack, func(s *stack) int { return len(s.values) })
	w := &worker{multifrontal: f, front: f.fronts.take(fork.Needs.Largest, (*dense.Front).Capacity), stack: h.stack, check: h.check}
	defer f.fronts.put(w.front)
	w.front.Meter = sched.NewMeter(h.check)
	if h.err = w.prepare(fork.Needs); h.err == nil {
		h.err = w.factorPart(&fork.Aside)
	}
	h.tally, h.waste = w.front.Tally, w.waste
}

func (h *helper) check() error {
	if h.abandoned.Load() {
		return errAbandoned
	}
	return h.owner()
}

// takeOver leaves w as if it had done the helper's work itself.
func (w *worker) takeOver(h *helper) error {
	if h.err != nil {
		return h.err
	}
	if err := w.add(h.tally, h.waste); err != nil {
		return err
	}
	return w.stack.pushAll(h.stack)
}
