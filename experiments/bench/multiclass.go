package main

import (
	"context"
	"fmt"
	"io"
	"runtime"
	"strings"

	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/problems/softmax"
)

func (b *bench) softmaxGradient(ctx context.Context) error {
	mnist := datasets.Multiclass()[1]
	path, title, err := b.textFile(ctx, mnist)
	if err != nil {
		return err
	}
	set, err := datasets.ReadFile(ctx, path, datasets.Options{Dim: mnist.Dim})
	if err != nil {
		return err
	}
	in, err := softmax.New(set)
	if err != nil {
		return err
	}
	peer, err := b.pythonSeconds(ctx, peerScript, path, fmt.Sprint(mnist.Dim), "softmax")
	if err != nil {
		return err
	}
	problem, x := in.Problem(), in.WarmStart(1)
	grad := make([]float64, len(x))
	ours, err := medianSeconds(5, func() error {
		x[0] += 1e-3 // or the oracle would answer from memory
		problem.Grad(grad, x)
		return nil
	})
	b.report("peer / ours, softmax", title+", one full gradient", peer, ours, target{atLeast: 4})
	return err
}

// wholeFigure times the real program, on all cores, with its data already cached.
func (b *bench) wholeFigure(ctx context.Context) error {
	var titles []string
	for _, entry := range datasets.Multiclass() {
		source, err := b.library.Find(ctx, entry)
		if err == nil {
			_, err = source.Load(ctx)
		}
		if err != nil {
			return err
		}
		titles = append(titles, source.Origin.Mark(entry.Name))
	}
	figure := harness.Command{Program: "stochbudget", Args: []string{"-out", b.work, "-data-dir", b.dataDir, "-no-audit"}}
	seconds, err := medianSeconds(1, func() error { return figure.Run(ctx, io.Discard) })
	if err == nil {
		b.report("Figure 5.2, seconds", fmt.Sprintf("80 runs on %d cores, %s", runtime.NumCPU(), strings.Join(titles, " and ")),
			seconds, 1, target{atMost: 60})
	}
	return err
}
