//go:build ipopt && cgo

package ipopt_test

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
)

func TestOpenMPLeavesNoFileInMemory(t *testing.T) {
	marks, err := filepath.Glob(fmt.Sprintf("/dev/shm/__KMP_*_%d_*", os.Getpid()))
	check.OK(t, err)
	check.Equal(t, "files of this process", len(marks), 0)
}
