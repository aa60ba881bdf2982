package runner

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"slices"
)

// Level 5 MAT-files are the one format with sparse matrices that SciPy, MATLAB, Octave and Julia all read.

// Variable is a named matrix of real numbers, for a MAT-file.
type Variable struct {
	Name       string
	Rows, Cols int
	// Values holds the entries, column by column.
	Values []float64
	// Start is nil for a dense matrix. In a sparse one, column j has Values[k] in row
	// Index[k], for Start[j] ≤ k < Start[j+1].
	Start, Index []int32
}

// Vector returns a column. With one value it is a scalar.
func Vector(name string, values ...float64) Variable {
	return Variable{Name: name, Rows: len(values), Cols: 1, Values: values}
}

// SparseRows returns the matrix with the given rows, each as its columns and their values.
func SparseRows(name string, rows, cols int, row func(i int) ([]int32, []float64)) Variable {
	return matSparse(name, rows, cols, func(visit func(row, col int, value float64)) {
		for i := range rows {
			index, value := row(i)
			for k, j := range index {
				visit(i, int(j), value[k])
			}
		}
	})
}

// matSparse returns the matrix whose entries each passes to visit. each is called twice, and
// must give those of one column in rising order of row.
func matSparse(name string, rows, cols int, each func(visit func(row, col int, value float64))) Variable {
	next := make([]int32, cols+2) // next[j+1] is where column j's next entry goes, and in the end its end
	each(func(_, col int, _ float64) { next[col+2]++ })
	for j := range cols {
		next[j+2] += next[j+1]
	}
	entries := next[cols+1]
	v := Variable{name, rows, cols, make([]float64, entries), next[:cols+1], make([]int32, entries)}
	each(func(row, col int, value float64) {
		v.Index[next[col+1]], v.Values[next[col+1]] = int32(row), value
		next[col+1]++
	})
	return v
}

// The format's codes for types of data, and for classes of array.
const (
	typeInt8, typeInt32, typeUint32, typeDouble, typeMatrix = 1, 5, 6, 9, 14
	classSparse, classDouble                                = 5, 6
)

// writeMAT writes a file with the variables.
func writeMAT(w io.Writer, variables ...Variable) error {
	out := bufio.NewWriter(w) // it keeps its first error for Flush
	_, _ = fmt.Fprintf(out, "%-124s\x00\x01IM", "MATLAB 5.0 MAT-file")
	for _, v := range variables {
		flags := []uint32{classDouble, 0}
		elements := []matElement{matElementOf(typeInt32, []int32{int32(v.Rows), int32(v.Cols)}), matElementOf(typeInt8, []byte(v.Name))}
		if v.Start != nil {
			flags = []uint32{classSparse, uint32(len(v.Values))}
			elements = append(elements, matElementOf(typeInt32, v.Index), matElementOf(typeInt32, v.Start))
		}
		elements = slices.Concat([]matElement{matElementOf(typeUint32, flags)}, elements, []matElement{matElementOf(typeDouble, v.Values)})
		size := 0
		for _, e := range elements {
			size += e.size
		}
		if int64(size) > math.MaxUint32 {
			return fmt.Errorf("%s takes %d bytes, and a MAT-file holds at most 4 GiB in a variable", v.Name, size)
		}
		_ = binary.Write(out, binary.LittleEndian, []uint32{typeMatrix, uint32(size)})
		for _, e := range elements {
			e.write(out)
		}
	}
	return out.Flush()
}

// matElement is a tag, its data, and padding to a multiple of eight bytes.
type matElement struct {
	size  int
	write func(*bufio.Writer)
}

func matElementOf[T byte | int32 | uint32 | float64](code uint32, data []T) matElement {
	size := binary.Size(data)
	padding := -size & 7
	return matElement{8 + size + padding, func(out *bufio.Writer) {
		_ = binary.Write(out, binary.LittleEndian, []uint32{code, uint32(size)})
		for chunk := range slices.Chunk(data, 1<<13) {
			_ = binary.Write(out, binary.LittleEndian, chunk)
		}
		_, _ = out.Write(make([]byte, padding))
	}}
}
