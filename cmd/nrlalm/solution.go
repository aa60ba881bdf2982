package main

import (
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"strings"

	"github.com/nrlalm/nrlalm/problems/ampl"
)

// saveSolution writes a .sol file that is whole or absent, whatever happens to the
// process. Unlike package atomicfile it does not wait for the disk, which would take
// longer than a small model's solve; the caller reads the file at once.
func saveSolution(path string, model *model, end ending) (err error) {
	defer func() {
		if inner := (*fs.PathError)(nil); errors.As(err, &inner) {
			err = inner.Err // the temporary file's name would only puzzle the user
		}
		if err != nil {
			err = fmt.Errorf("cannot write %s: %w", path, err)
		}
	}()
	file, err := os.OpenFile(fmt.Sprintf("%s.%08x", path, rand.Uint32()), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	err = model.WriteSolution(file, ampl.Solution{
		Message: message(model, end), Code: int(end.code),
		X: end.X, Lambda: end.Lambda, LowerMult: end.LowerMult, UpperMult: end.UpperMult,
	})
	if err = errors.Join(err, file.Close()); err == nil {
		err = os.Rename(file.Name(), path)
	}
	if err != nil {
		_ = os.Remove(file.Name()) // the first error is the one to tell
	}
	return err
}

// message is what the modelling tool shows its user.
func message(model *model, end ending) string {
	return strings.Join(append([]string{
		fmt.Sprintf("%s %s: %s", name, version, oneLine(end.verdict)),
		fmt.Sprintf("objective %.12g after %s", model.asWritten(end.F), count(end.Iterations, "iteration")),
	}, model.faults(end)...), "; ")
}
