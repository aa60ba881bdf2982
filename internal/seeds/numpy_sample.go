package seeds

import "math/bits"

// Shuffle is shuffle() on n items, at most 2³², which swap exchanges. Like NumPy it
// picks by masking, and so not as [Generator.IntN] does.
func (g *Generator) Shuffle(n int, swap func(i, j int)) {
	for i := n - 1; i > 0; i-- {
		mask := uint32(uint64(1)<<bits.Len(uint(i)) - 1)
		j := g.Uint32() & mask
		for j > uint32(i) {
			j = g.Uint32() & mask
		}
		swap(i, int(j))
	}
}

// Distinct is choice(n, len(dst), replace=False): it fills dst, which is no longer than
// n, with different numbers in [0, n).
func (g *Generator) Distinct(dst []int, n int) {
	k := len(dst)
	if n > 10_000 && k > n/50 {
		all := make([]int, n)
		for i := range all {
			all[i] = i
		}
		g.shuffleTail(all, k)
		copy(dst, all[n-k:])
		return
	}
	taken := make(map[int]bool, k)
	for i := range dst {
		newest := n - k + i
		dst[i] = g.IntN(newest + 1)
		if taken[dst[i]] {
			dst[i] = newest
		}
		taken[dst[i]] = true
	}
	g.shuffleTail(dst, k)
}

// shuffleTail draws the last k items from among all.
func (g *Generator) shuffleTail(items []int, k int) {
	for i := len(items) - 1; i >= max(len(items)-k, 1); i-- {
		j := g.IntN(i + 1)
		items[i], items[j] = items[j], items[i]
	}
}
