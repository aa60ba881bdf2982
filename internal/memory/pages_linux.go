package memory

import "syscall"

// adviseHugePages covers the whole of each huge page that the memory reaches into, or
// its two ends would take a fault for every small page.
func adviseHugePages(start, size uintptr) {
	first, end := start&^(hugePage-1), (start+size+hugePage-1)&^(hugePage-1)
	// Advice only: on a refusal the pages stay small, which is still correct.
	_, _, _ = syscall.Syscall(syscall.SYS_MADVISE, first, end-first, syscall.MADV_HUGEPAGE)
}
