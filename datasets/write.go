package datasets

import (
	"io"
	"strconv"
)

// Write writes the set as LIBSVM text, with indices from 1 and the given significant
// digits in each value. With −1 digits, the values read back exactly.
func (s *Set) Write(w io.Writer, digits int) error {
	var line []byte
	for i, label := range s.Labels {
		line = strconv.AppendFloat(line[:0], label, 'g', -1, 64)
		index, value := s.Row(i)
		for k, column := range index {
			line = strconv.AppendInt(append(line, ' '), int64(column)+1, 10)
			line = strconv.AppendFloat(append(line, ':'), value[k], 'g', digits, 64)
		}
		line = append(line, '\n')
		if _, err := w.Write(line); err != nil {
			return err
		}
	}
	return nil
}
