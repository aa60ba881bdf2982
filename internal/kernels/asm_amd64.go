//go:build !purego

package kernels

var useAVX2 = detectAVX2()

// detectAVX2 asks the CPU directly, so that importing the solvers brings in no
// module but gonum.
func detectAVX2() bool {
	const (
		fma, osxsave, avx = 1 << 12, 1 << 27, 1 << 28 // leaf 1, ECX
		avx2              = 1 << 5                    // leaf 7, EBX
		xmmAndYMM         = 0b110                     // XCR0
	)
	lastLeaf, _, _ := cpuid(0)
	_, _, basic := cpuid(1)
	if lastLeaf < 7 || ^basic&(fma|osxsave|avx) != 0 {
		return false
	}
	_, extended, _ := cpuid(7)
	return extended&avx2 != 0 && savedRegisters()&xmmAndYMM == xmmAndYMM
}

func cpuid(leaf uint32) (eax, ebx, ecx uint32)

func savedRegisters() uint32

//go:noescape
func dotAVX2(x, y []float64) float64

//go:noescape
func mixAVX2(dst []float64, a float64, x []float64, b float64, y []float64)

//go:noescape
func sweepAVX2(dst []float64, keep, a float64, v []float64, b float64, x []float64) (uu, xu float64)

//go:noescape
func addAVX2(dst, x, y []float64)

//go:noescape
func subAVX2(dst, x, y []float64)

//go:noescape
func mulAVX2(dst, x, y []float64)

//go:noescape
func divAVX2(dst, x, y []float64)

//go:noescape
func sqrtAVX2(dst, x, y []float64)

//go:noescape
func dotFourAVX2(sums *[4]float64, rows []float64, stride int, x []float64)

//go:noescape
func addFourAVX2(dst, rows []float64, stride int, weights *[4]float64)

//go:noescape
func expAVX2(x []float64)

//go:noescape
func sinAVX2(dst, x []float64, quarters int)

//go:noescape
func sparseMulAVX2(dst []float64, start []int, index []int32, value, x []float64)

//go:noescape
func sparseTransAVX2(weight []float64, start []int, index []int32, value, dst []float64)

//go:noescape
func panelMulAVX2(job *panelJob, first, columns int)

//go:noescape
func panelOuterAVX2(job *panelJob, first, columns int, scale []float64)
