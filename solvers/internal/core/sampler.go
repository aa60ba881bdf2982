package core

import "math/rand/v2"

// Sampler picks the terms of a sampled objective, as indices in [0, Samples).
type Sampler interface {
	// Draw fills batch with independent draws.
	Draw(batch []int)
	// DrawDistinct fills batch, which is no longer than Samples, without repeats.
	DrawDistinct(batch []int)
}

type uniformSampler struct {
	samples int
	rng     *rand.Rand
	taken   map[int]bool
}

func newUniformSampler(samples int, seed uint64) *uniformSampler {
	const stream = 0x9e3779b97f4a7c15
	return &uniformSampler{samples: samples, rng: rand.New(rand.NewPCG(seed, stream))}
}

func (s *uniformSampler) Draw(batch []int) {
	for i := range batch {
		batch[i] = s.rng.IntN(s.samples)
	}
}

// DrawDistinct is Floyd's algorithm, whose memory depends on the batch alone.
func (s *uniformSampler) DrawDistinct(batch []int) {
	if s.taken == nil {
		s.taken = make(map[int]bool, len(batch))
	}
	clear(s.taken)
	for i := range batch {
		newest := s.samples - len(batch) + i
		pick := s.rng.IntN(newest + 1)
		if s.taken[pick] {
			pick = newest
		}
		s.taken[pick], batch[i] = true, pick
	}
}
