// Package kernels holds the inner loops of the solvers and problems, in float64.
//
// Each hot loop has a plain Go twin, named …Go, and an AVX2+FMA version that is
// chosen at run time. The two agree to rounding, not bit for bit. The build tag
// purego leaves the assembly out.
//
// The assembly checks no bounds. The exported functions check them first, and
// panic on operands that are too short, as indexing would.
package kernels

// Name reports which version of the kernels runs: "avx2+fma" or "go".
func Name() string {
	if useAVX2 {
		return "avx2+fma"
	}
	return "go"
}

// vectorPart returns how many of n elements the assembly takes, in whole
// blocks. The Go twin finishes the rest.
func vectorPart(n, block int) int {
	if !useAVX2 {
		return 0
	}
	return n &^ (block - 1)
}
