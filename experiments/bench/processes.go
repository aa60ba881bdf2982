package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"

	"github.com/nrlalm/nrlalm/experiments/internal/cli"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/experiments/internal/summary"
	"github.com/nrlalm/nrlalm/solvers"
)

const (
	// solveSeconds is each solver's limit. It is killed a little later, if it has not stopped.
	solveSeconds, killSeconds = 20, 22
	// A pair of runs is repeated up to mostRepeats times, until it has taken repeatSeconds.
	mostRepeats, repeatSeconds = 5, 0.5
	// slowSeconds is IPOPT's time from which a single model's ratio has a target.
	slowSeconds = 0.1
)

// duel is one row of models.csv. A model that IPOPT does not solve can enter no ratio,
// so ours is not run on it.
type duel struct {
	Model        modelID
	Repeats      int     `csv:"repeats"`
	IPOPTSolved  bool    `csv:"ipopt_solved"`
	OursSolved   *bool   `csv:"nrlalm_solved"`
	IPOPTSeconds float64 `csv:"ipopt_s"`
	OurSeconds   float64 `csv:"nrlalm_s"`
	IPOPTBytes   float64 `csv:"ipopt_peak_bytes"`
	OurBytes     float64 `csv:"nrlalm_peak_bytes"`
}

func (d duel) speedUp() float64     { return d.IPOPTSeconds / d.OurSeconds }
func (d duel) memoryShare() float64 { return d.OurBytes / d.IPOPTBytes }

// ring is where two solvers meet: each reads stub.nl and writes stub.sol.
type ring struct {
	launcher, stub string
	ipopt, ours    []string
}

// raceIPOPT times bin/nrlalm and IPOPT as whole processes, as a modelling tool runs them.
func (b *bench) raceIPOPT(ctx context.Context) error {
	paths, err := b.modelPaths()
	if err != nil {
		return err
	}
	ours, err := cli.Command{Program: "nrlalm"}.Path()
	if err != nil {
		return missingError{errors.New("nrlalm is not beside this program: run `make build`")}
	}
	peer, err1 := b.compile(ctx, ipoptPeer)
	measure, err2 := b.compile(ctx, launcher)
	if err := cmp.Or(err1, err2); err != nil {
		return err
	}
	stub, limit := filepath.Join(b.work, "model"), fmt.Sprint(solveSeconds)
	r := ring{
		launcher: measure, stub: stub,
		ipopt: []string{peer, stub + ".nl", stub + ".sol", "exact", limit},
		ours:  []string{ours, stub + ".nl", "-AMPL", "print_level=0", "max_cpu_time=" + limit},
	}
	duels, err := eachModel("IPOPT and nrlalm", paths, func(m model) (duel, error) { return r.duel(ctx, m) })
	if err := errors.Join(err, record.Write(b.path("models.csv"), duels)); err != nil {
		return err
	}
	b.reportDuels(duels)
	return nil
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
func (r ring) duel(ctx context.Context, m model) (duel, error) {
	content, err := os.ReadFile(m.path)
	if err == nil {
		err = os.WriteFile(r.stub+".nl", content, 0o600)
	}
	ipopt, ours := attempts{solved: true}, attempts{solved: true}
	for err == nil && ipopt.solved && ours.solved && len(ipopt.seconds) < mostRepeats && ipopt.spent+ours.spent < repeatSeconds {
		if err = r.attempt(ctx, m, r.ipopt, &ipopt); err == nil && ipopt.solved {
			err = r.attempt(ctx, m, r.ours, &ours)
		}
	}
	d := duel{
		Model: m.modelID, Repeats: len(ipopt.seconds), IPOPTSolved: ipopt.solved,
		IPOPTSeconds: summary.Median(ipopt.seconds), OurSeconds: summary.Median(ours.seconds),
		IPOPTBytes: summary.Median(ipopt.bytes), OurBytes: summary.Median(ours.bytes),
	}
	if ipopt.solved {
		d.OursSolved = &ours.solved
	}
	return d, err
}

// attempts is one solver's runs on one model.
type attempts struct {
	seconds, bytes []float64
	spent          float64
	solved         bool
}

func (r ring) attempt(ctx context.Context, m model, command []string, a *attempts) error {
	solution := r.stub + ".sol"
	if err := os.Remove(solution); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	cost, err := numbers(ctx, 2, r.launcher, append([]string{fmt.Sprint(killSeconds)}, command...)...)
	if err != nil {
		return err
	}
	a.seconds, a.bytes, a.spent = append(a.seconds, cost[0]), append(a.bytes, cost[1]), a.spent+cost[0]
	a.solved = m.solvedBy(solution)
	return nil
}

// solvedBy judges a .sol file with our evaluator, whatever its solver says.
func (m model) solvedBy(path string) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	answer, err := m.ReadSolution(file)
	if err != nil || answer.X == nil {
		return false
	}
	oracle, err := solvers.NewOracle(m.Problem(), m.Variables)
	if err != nil {
		return false
	}
	lambda := make([]float64, m.Constraints)
	copy(lambda, answer.Lambda)
	return oracle.At(answer.X).Assess(lambda).Solved()
}
