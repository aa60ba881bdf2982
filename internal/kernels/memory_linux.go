package kernels

import "syscall"

func adviseHugePages(memory []byte) {
	// Advice only: on a refusal the pages stay small, which is still correct.
	_ = syscall.Madvise(memory, syscall.MADV_HUGEPAGE)
}
