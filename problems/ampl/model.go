// Package ampl reads optimisation models in the .nl format, which AMPL, Pyomo and
// JuMP write for their solvers, and reads and writes the .sol files that answer them.
//
// Both the text and the binary form are read. A model has exact sparse first and
// second derivatives, by automatic differentiation. Integer variables that are not fixed,
// complementarity, logical constraints, imported functions and SOS are refused with
// [ErrUnsupported]. Of several objectives the first is used, unless [OpenObjective] chooses.
package ampl

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"syscall"

	"github.com/nrlalm/nrlalm/internal/ad"
	"github.com/nrlalm/nrlalm/internal/ad/abort"
	"github.com/nrlalm/nrlalm/internal/ad/expr"
	"github.com/nrlalm/nrlalm/internal/nl"
	"github.com/nrlalm/nrlalm/model"
	"github.com/nrlalm/nrlalm/solvers"
)

const (
	// MaxDepth is the deepest nesting of operations that a model may have. The
	// outermost sums, signs and constant factors of a function do not count.
	MaxDepth = nl.MaxDepth
	// MaxFill bounds the entries that long sums and defined variables may add to a
	// derivative. It is reached by the square of a sum of about 11,500 variables.
	MaxFill = ad.MaxFill
)

// ErrUnsupported is wrapped by the error for a file that is sound, but states more
// than a continuous model or exceeds a limit.
var ErrUnsupported = nl.ErrUnsupported

// Model is a continuous optimisation problem. It is safe for concurrent use, apart from
// the methods that restate it.
type Model struct {
	// Start is the starting point. A variable for which the file gives none is 0,
	// even if that is outside its bounds.
	Start []float64
	// Lambda holds the starting multipliers, with the sign that package solvers
	// uses. It is nil if the file gives none.
	Lambda []float64
	// LowerMult and UpperMult hold the starting multipliers of the bounds, from the suffixes
	// ipopt_zL_in and ipopt_zU_in, with the same signs. Each is nil if the file gives none.
	LowerMult, UpperMult []float64
	// Scaling holds the suffix scaling_factor, with 0 where the file gives none. It is nil
	// if the file has no such suffix.
	Scaling *solvers.Scaling
	// Maximize says that the file asks for a maximum. Problem then minimises −f.
	Maximize bool

	reversed           bool
	objective          int // its index in the file
	header             nl.Header
	graph              *ad.Graph
	lower, upper       []float64
	rowLower, rowUpper []float64
	variables, rows    nameFile

	// wrapped stands in for the graph of a model from [Wrap].
	wrapped *solvers.Problem

	// These are set in the smooth form of the model written.
	smooth  *ad.Smooth
	written *Model
}

// Open reads the model in the file at path. Names come from the .col and .row files
// beside it, if there are any, when they are first asked for.
func Open(path string) (*Model, error) { return OpenContext(context.Background(), path) }

// OpenContext is [Open], but ends soon after the context does, with an error that wraps
// the context's.
func OpenContext(ctx context.Context, path string) (*Model, error) { return open(ctx, path, 0) }

func open(ctx context.Context, path string, objective int) (*Model, error) {
	f, err := openFile(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	info, err := f.Stat()
	if err != nil {
		return nil, err
	}
	var m *Model
	if info.Mode().IsRegular() {
		m, err = read(ctx, f, info.Size(), objective)
	} else {
		m, err = readStream(ctx, f, objective)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	stub := strings.TrimSuffix(path, ".nl")
	m.variables.path, m.rows.path = stub+".col", stub+".row"
	return m, nil
}

// openFile is os.Open, less the attempt to make the file pollable, which takes as long
// as reading a small model.
func openFile(path string) (*os.File, error) {
	if fd, err := syscall.Open(path, syscall.O_RDONLY|syscall.O_CLOEXEC, 0); err == nil {
		return os.NewFile(uintptr(fd), path), nil
	}
	return os.Open(path)
}

// Read reads a model from r. An error names the line, or in a binary file the byte.
func Read(r io.Reader) (*Model, error) { return ReadContext(context.Background(), r) }

// ReadContext is [Read], but ends soon after the context does, with an error that wraps
// the context's. It cannot end a call of r that blocks.
func ReadContext(ctx context.Context, r io.Reader) (*Model, error) { return readStream(ctx, r, 0) }

func readStream(ctx context.Context, r io.Reader, objective int) (_ *Model, err error) {
	defer abort.Catch(&err)
	var data []byte
	for source := io.LimitReader(interruptible{ctx, r}, nl.MaxSize+1); ; {
		abort.Grow(&data, 4096)
		n, err := source.Read(data[len(data):cap(data)])
		data = data[:len(data)+n]
		if err == io.EOF {
			return read(ctx, bytes.NewReader(data), int64(len(data)), objective)
		}
		if err != nil {
			return nil, err
		}
	}
}

// interruptible is a reader that fails once its context has ended.
type interruptible struct {
	ctx    context.Context
	source io.Reader
}

func (r interruptible) Read(p []byte) (int, error) {
	if err := r.ctx.Err(); err != nil {
		return 0, err
	}
	return r.source.Read(p)
}

func read(ctx context.Context, r io.Reader, size int64, objective int) (_ *Model, err error) {
	defer abort.Catch(&err)
	var splitter *ad.Splitter
	file, err := nl.Parse(interruptible{ctx, r}, size, objective, func(counts expr.Size) expr.Sink {
		// Few files have more of anything than one to twelve bytes.
		splitter = ad.NewSplitter(ctx, counts, int(size/12))
		return splitter
	})
	if err != nil {
		return nil, err
	}
	m := &Model{
		Start: file.Start, Maximize: file.Maximize, header: file.Header, objective: objective,
		lower: file.Lower, upper: file.Upper, rowLower: file.RowLower, rowUpper: file.RowUpper,
	}
	m.Lambda = scaled(-m.sense(), file.Duals)
	m.LowerMult, m.UpperMult = scaled(m.sense(), file.LowerDuals), scaled(-m.sense(), file.UpperDuals)
	if file.ObjectiveScale != 0 || file.VarScales != nil || file.RowScales != nil {
		m.Scaling = &solvers.Scaling{F: file.ObjectiveScale, X: file.VarScales, C: file.RowScales}
	}
	m.graph, err = splitter.Finish(file.Maximize, file.Linear, file.Terms, MaxFill)
	if errors.Is(err, ad.ErrDenseJacobian) {
		err = fmt.Errorf("defined variables that add over %d entries to the Jacobian are %w", MaxFill, ErrUnsupported)
	}
	if err != nil {
		return nil, err
	}
	return m, nil
}

// NumConstr returns the number of constraints.
func (m *Model) NumConstr() int { return m.header.NumRows }

// sense is the factor of the file's objective in the one that is minimised.
func (m *Model) sense() float64 {
	if m.Maximize {
		return -1
	}
	return 1
}

// scaled returns sign·values, without negative zeros, or nil if there are none.
func scaled(sign float64, values []float64) []float64 {
	if len(values) == 0 {
		return nil
	}
	result := make([]float64, len(values))
	for i, v := range values {
		if v != 0 {
			result[i] = sign * v
		}
	}
	return result
}

// Problem returns the model as a minimisation, with its bounds as the file writes
// them. Where a function is undefined, its value is NaN or infinite.
//
// Each call makes a new workspace, so that runs on separate Problems may be
// concurrent. Within one, calls at the same point share their work, and allocate
// nothing once the patterns have been asked for. The patterns repeat no position.
// That of the Hessian is worked out when first needed. Hessian is nil if it may
// exceed [MaxFill]. Where a long sum makes it dense, Lifted holds it in a sparse form.
func (m *Model) Problem() solvers.Problem {
	lower, upper, rowLower, rowUpper := slices.Clone(m.lower), slices.Clone(m.upper), slices.Clone(m.rowLower), slices.Clone(m.rowUpper)
	var p solvers.Problem
	if m.wrapped != nil {
		p = *m.wrapped
		p.Lower, p.Upper, p.ConstrLower, p.ConstrUpper = lower, upper, rowLower, rowUpper
	} else {
		p = model.Bind(m.graph.NewEvaluator(), m.names(), lower, upper, rowLower, rowUpper)
	}
	if m.smooth != nil {
		p.Blame = func(x []float64, i int) string { return m.smooth.NotFinite(x, nil, i, m.written.names()) }
	}
	if m.reversed {
		return negated(p)
	}
	return p
}
