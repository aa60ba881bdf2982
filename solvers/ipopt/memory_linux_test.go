//go:build ipopt && cgo

package ipopt_test

import (
	"fmt"
	"os"
	"syscall"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/problems/large"
	"github.com/nrlalm/nrlalm/solvers"
	"github.com/nrlalm/nrlalm/solvers/ipopt"
)

func TestAddressSpaceLimitIsOutOfMemory(t *testing.T) {
	var pages uint64
	_, err := fmt.Sscan(check.File(t, "/proc/self/statm"), &pages)
	check.OK(t, err)
	var old syscall.Rlimit
	check.OK(t, syscall.Getrlimit(syscall.RLIMIT_AS, &old))
	limit := min(old.Cur, pages*uint64(os.Getpagesize())+1<<30)
	check.OK(t, syscall.Setrlimit(syscall.RLIMIT_AS, &syscall.Rlimit{Cur: limit, Max: old.Max}))
	defer func() { check.OK(t, syscall.Setrlimit(syscall.RLIMIT_AS, &old)) }()

	// With this much slack MUMPS asks for several GiB at once, and all else still fits.
	greedy := ipopt.Method{Options: []ipopt.Option{{Name: "mumps_mem_percent", Value: "1000000"}}}
	problem, start := large.VanDerPol(1000)
	result, err := solvers.Minimize(t.Context(), problem, start, nil, greedy)
	check.Fails(t, err, "too little memory", "MUMPS")
	check.Equal(t, "status", result.Status, solvers.OutOfMemory)
}
