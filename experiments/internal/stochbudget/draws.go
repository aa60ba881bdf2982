package stochbudget

import (
	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/internal/seeds"
	"github.com/nrlalm/nrlalm/problems/softmax"
	"github.com/nrlalm/nrlalm/solvers"
)

// stream is one source of random numbers: a seed, for our generator or the authors'.
type stream struct {
	seed    uint64
	authors bool
}

// streamsOf returns the streams of a set's warm start, and of the samples in each repeat.
// Those do not depend on the method, so NR-LALM and +SOC share samples.
func streamsOf(p *harness.Plan, source datasets.Source) (start stream, samples func(repeat int) stream) {
	if frozen, ok := seeds.AuthorsStochastic(source.Entry.Name); ok && p.Draws == harness.Authors {
		return stream{frozen.WarmStart, true}, func(repeat int) stream { return stream{frozen.Samples + uint64(repeat), true} }
	}
	return stream{seed: p.Seed}, func(repeat int) stream { return stream{seed: seeds.Derive(p.Seed, "samples", repeat)} }
}

func (s stream) warmStart(in *softmax.Instance) []float64 {
	if s.authors {
		return in.AuthorsWarmStart(s.seed)
	}
	return in.WarmStart(s.seed)
}

// settings returns those of a run that samples from the given number of rows.
func (s stream) settings(rows int) *solvers.Settings {
	settings := &solvers.Settings{Tolerance: -1, Seed: s.seed}
	if s.authors {
		settings.Sampler = authorsSampler{seeds.NumPy(s.seed), rows}
	}
	return settings
}

// authorsSampler picks rows as the authors' code does.
type authorsSampler struct {
	rng  *seeds.Generator
	rows int
}

func (s authorsSampler) Draw(batch []int) {
	for i := range batch {
		batch[i] = s.rng.IntN(s.rows)
	}
}

func (s authorsSampler) DrawDistinct(batch []int) { s.rng.Distinct(batch, s.rows) }
