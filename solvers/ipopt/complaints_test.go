//go:build ipopt && cgo

package ipopt

import (
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
)

func TestEachWordingOfAFailedAllocation(t *testing.T) {
	for complaint, want := range map[string]bool{
		"MUMPS returned INFO(1) =-13 - out of memory":     true,
		"MUMPS returned INFO(1) = -7":                     true,
		"Error=-7 returned from MUMPS in Factorization.":  true,
		"Error=-10 returned from MUMPS in Factorization.": false,
	} {
		check.Equal(t, complaint, lacksMemory(complaint), want)
	}
}
