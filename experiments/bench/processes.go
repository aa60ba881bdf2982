package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/experiments/internal/runner"
)

const (
	duelLimit = 20 * time.Second
	// slowSeconds is IPOPT's time from which a single model's ratio has a target.
	slowSeconds = 0.1
)

// duel is one row of models.csv. A model that IPOPT does not solve can enter no ratio,
// so ours is not run on it.
type duel struct {
	Model        modelID
	Repeats      int     `csv:"repeats" doc:"The runs of each solver, of which times and memory are medians."`
	IPOPTSolved  bool    `csv:"ipopt_solved" doc:"Whether our judge accepts IPOPT's answer."`
	OursSolved   *bool   `csv:"nrlalm_solved" doc:"The same for nrlalm, which is run only where IPOPT succeeds."`
	IPOPTSeconds float64 `csv:"ipopt_s" unit:"s" doc:"IPOPT's time by the clock, as a whole process on one thread."`
	OurSeconds   float64 `csv:"nrlalm_s" unit:"s" doc:"The same for nrlalm."`
	IPOPTBytes   float64 `csv:"ipopt_peak_bytes" unit:"B" doc:"IPOPT's peak resident memory."`
	OurBytes     float64 `csv:"nrlalm_peak_bytes" unit:"B" doc:"The same for nrlalm."`
}

// About says what one row is.
func (duel) About() string { return "IPOPT and nrlalm on one model." }

func (d duel) speedUp() float64     { return d.IPOPTSeconds / d.OurSeconds }
func (d duel) memoryShare() float64 { return d.OurBytes / d.IPOPTBytes }

// raceIPOPT times bin/nrlalm and IPOPT as whole processes, as a modelling tool runs them.
func (b *bench) raceIPOPT(ctx context.Context) error {
	files, err := b.modelFiles()
	if err != nil {
		return err
	}
	r, err := b.newRing(ctx, duelLimit)
	if err != nil {
		return err
	}
	peer, err := b.duelPeer(ctx)
	if err != nil {
		return err
	}
	duels, err := eachModel("IPOPT and nrlalm", files, func(m runner.Model) (duel, error) { return r.duel(ctx, m, peer) })
	if err := errors.Join(err, record.Write(b.path("models.csv"), duels)); err != nil {
		return err
	}
	b.reportDuels(duels)
	return nil
}

// duelPeer returns the program of -ipopt, or else one that is built on the system's library.
func (b *bench) duelPeer(ctx context.Context) (string, error) {
	if b.ipopt != "" {
		return b.findIPOPT(ctx)
	}
	return b.compile(ctx, ipoptPeer)
}

func (b *bench) reportDuels(duels []duel) {
	tried := record.Where(duels, func(d duel) bool { return d.IPOPTSolved })
	both := record.Where(tried, func(d duel) bool { return *d.OursSolved })
	small := record.Where(both, func(d duel) bool { return d.Model.Variables < largeFrom })
	large := record.Where(both, func(d duel) bool { return d.Model.Variables >= largeFrom })
	b.report("solved by both / by IPOPT", fmt.Sprintf("of %d models", len(duels)), float64(len(both)), float64(len(tried)), target{})
	b.reportMean("IPOPT / nrlalm", "under 1,000 variables", record.Column(small, duel.speedUp), target{atLeast: 5})
	b.reportMean("IPOPT / nrlalm", "1,000 variables and more", record.Column(large, duel.speedUp), target{atLeast: 3})

	worst := duel{Model: modelID{Name: "none"}, IPOPTSeconds: math.NaN(), OurSeconds: math.NaN()}
	slow := record.Where(both, func(d duel) bool { return d.IPOPTSeconds > slowSeconds })
	if slow != nil {
		worst = slices.MinFunc(slow, func(a, b duel) int { return cmp.Compare(a.speedUp(), b.speedUp()) })
	}
	b.report("IPOPT / nrlalm", fmt.Sprintf("worst of %d that take IPOPT over %v s: %s", len(slow), slowSeconds, worst.Model.Name),
		worst.IPOPTSeconds, worst.OurSeconds, target{atLeast: 0.5})
	b.reportMean("our memory / IPOPT's", "1,000 variables and more", record.Column(large, duel.memoryShare), target{atMost: 1})
}

// duel runs the solvers in turn, and takes medians. Every answer is judged.
func (r *ring) duel(ctx context.Context, m runner.Model, peer string) (duel, error) {
	runs, err := runner.Repeat(ctx, m, allMemory(), mostRepeats, repeatTime, r.entrant(peer, "print_level=0"), r.entrant(r.nrlalm, "print_level=0"))
	ipopt, ours := runs[0].Typical(), runs[1].Typical()
	d := duel{idOf(m), len(runs[0]), ipopt.Solved, nil, ipopt.WallSeconds, ours.WallSeconds, ipopt.PeakBytes, ours.PeakBytes}
	if ipopt.Solved {
		d.OursSolved = &ours.Solved
	}
	return d, err
}
