package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"

	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/internal/safefile"
)

// decoding times the way of a large set into memory, which is decoding, finding the lines
// and sampling them, against xz alone.
func (b *bench) decoding(ctx context.Context) error {
	const copies = 25 // of the sample's size, so that parsing the kept rows counts for little
	xz, err := exec.LookPath("xz")
	if err != nil {
		return missingError{errors.New("there is no xz: run `sudo apt-get install xz-utils`")}
	}
	entry, text := shape("kdd2012"), filepath.Join(b.work, "rows")
	err = safefile.Write(text, func(w io.Writer) (err error) {
		for seed := uint64(0); seed < copies && err == nil; seed++ {
			err = datasets.StandIn(entry, seed).Write(w, 6)
		}
		return err
	})
	if err != nil {
		return err
	}
	if _, err := output(ctx, xz, "-2", "--threads=1", text); err != nil {
		return err
	}
	read := func() error {
		_, err := datasets.ReadFile(ctx, text+".xz", datasets.Options{MaxRows: datasets.SampleRows})
		return err
	}
	theirs, err1 := medianSeconds(3, func() error { return exec.CommandContext(ctx, xz, "-dc", text+".xz").Run() })
	ours, err2 := medianSeconds(3, read)
	alone, err3 := medianSeconds(3, func() error { return withoutPath(read) })
	if err := cmp.Or(err1, err2, err3); err != nil {
		return err
	}
	name := fmt.Sprintf("%d rows of %s", copies*datasets.SampleRows, datasets.Synthetic.Mark(entry.Name))
	b.report("xz -dc / ours", name, theirs, ours, target{atLeast: 0.8})
	b.report("xz -dc / ours", name+", where xz is absent", theirs, alone, target{})
	return nil
}

// withoutPath hides the system's programs from work.
func withoutPath(work func() error) error {
	path := os.Getenv("PATH")
	return errors.Join(os.Setenv("PATH", ""), work(), os.Setenv("PATH", path))
}
