package memory

import "syscall"

// heapStep is the aligned unit by which the runtime maps more heap. It is two huge pages.
const heapStep = 4 << 20

// adviseHugePages covers the whole of each step that the memory reaches into. So its two ends
// take no fault for every small page, and nor does what is allocated next.
func adviseHugePages(start, size uintptr) {
	first, end := start&^(heapStep-1), (start+size+heapStep-1)&^(heapStep-1)
	// Advice only: on a refusal the pages stay small, which is still correct.
	_, _, _ = syscall.Syscall(syscall.SYS_MADVISE, first, end-first, syscall.MADV_HUGEPAGE)
}
