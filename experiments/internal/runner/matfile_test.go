package runner

import (
	"bytes"
	"fmt"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
)

// The tests of the examples also have SciPy read such files, where it is installed.
func TestLayoutOfAMATFile(t *testing.T) {
	a := matSparse("A", 2, 3, func(visit func(row, col int, value float64)) {
		visit(0, 2, 1)
		visit(1, 0, 2)
		visit(1, 2, -2)
	})
	var file bytes.Buffer
	check.OK(t, writeMAT(&file, a))
	check.Equal(t, "version and byte order", file.String()[124:128], "\x00\x01IM")
	check.Equal(t, "variable", fmt.Sprintf("%x", file.Bytes()[128:]), "0e00000080000000"+
		"06000000080000000500000003000000"+ // sparse, with three entries
		"05000000080000000200000003000000"+ // 2 × 3
		"01000000010000004100000000000000"+ // A
		"050000000c00000001000000000000000100000000000000"+ // rows
		"050000001000000000000000010000000100000003000000"+ // starts of columns
		"0900000018000000"+"0000000000000040"+"000000000000f03f"+"00000000000000c0")
}
