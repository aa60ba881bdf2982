package model

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/nrlalm/nrlalm/internal/ad"
	"github.com/nrlalm/nrlalm/internal/ad/abort"
	"github.com/nrlalm/nrlalm/internal/ad/expr"
	"github.com/nrlalm/nrlalm/internal/ad/formula"
	"github.com/nrlalm/nrlalm/solvers"
)

// Problem returns the model as a minimisation that any method takes, and its starting
// point. Variables and constraints are in the order in which they were added, and an
// objective that is maximised is negated.
//
// The problem has a workspace of its own, and later changes to the model do not reach it,
// so several may be solved at once.
func (m *Model) Problem() (_ solvers.Problem, start []float64, _ error) {
	if err := m.compile(context.Background()); err != nil {
		return solvers.Problem{}, nil, err
	}
	return m.problemOn(m.graph.NewEvaluator()), slices.Clone(m.start), nil
}

func (m *Model) problemOn(evaluator *ad.Evaluator) solvers.Problem {
	evaluator.SetParams(slices.Clone(m.params))
	rowLower, rowUpper := m.limits()
	return Bind(evaluator, m.names(), slices.Clone(m.lower), slices.Clone(m.upper), rowLower, rowUpper)
}

// Bind returns the problem that has an evaluator's functions, and the given bounds and limits,
// which it keeps. It is for package ampl, which compiles its formulas from a file; other
// programs call [Model.Problem].
func Bind(e *ad.Evaluator, names formula.Names, lower, upper, rowLower, rowUpper []float64) solvers.Problem {
	n, m := e.Size()
	p := solvers.Problem{Dim: n, NumConstr: m, Lower: lower, Upper: upper, Func: e.Objective, Grad: e.Gradient, Prepare: e.Prepare, ExactDerivatives: !e.Differenced()}
	p.VariableName = names.Variable
	p.Blame = func(x []float64, constraint int) string { return e.NotFinite(x, constraint, names) }
	p.LinearConstraints, p.ConstantHessian = e.Form().LinearConstraints, e.Form().ConstantHessian
	if m > 0 {
		p.Constr, p.ConstrLower, p.ConstrUpper = e.Constraints, rowLower, rowUpper
		p.ConstrTerms = e.ConstraintTerms
		p.SparseJac = &solvers.SparseJacobian{Pattern: e.JacobianPattern, Values: e.Jacobian}
	}
	if e.HasHessian() {
		p.Hessian = &solvers.SparseHessian{Pattern: e.HessianPattern, Values: e.Hessian}
		if e.HasGaussNewton() {
			p.Hessian.GaussNewton = e.GaussNewton
		}
	}
	if extra := e.Lifts(); extra > 0 {
		p.Lifted = &solvers.LiftedHessian{Extra: extra, Pattern: e.LiftedPattern, Values: e.LiftedHessian}
	}
	return p
}

func (m *Model) limits() (lower, upper []float64) {
	lower, upper = make([]float64, len(m.rows)), make([]float64, len(m.rows))
	for i := range m.rows {
		lower[i], upper[i] = m.rows[i].lower, m.rows[i].upper
	}
	return lower, upper
}

// validate returns an error unless the model can be solved or written.
func (m *Model) validate() error {
	if m.err == nil && len(m.start) == 0 {
		return errors.New("the model has no variables")
	}
	return cmp.Or(m.err, m.checkData())
}

// compile makes the graph, unless it is there.
func (m *Model) compile(ctx context.Context) (err error) {
	if err := m.validate(); err != nil || m.graph != nil {
		return err
	}
	defer abort.Catch(&err)
	m.graph, err = m.newEmitter(m.functions()).compile(ctx, m.maximize, int(m.nodes.len/5))
	return err
}

// functions returns the bodies of the constraints, and then the objective. It may abort.
func (m *Model) functions() []Expr {
	list := abort.Make[Expr](len(m.rows) + 1)
	for i := range m.rows {
		list[i] = m.rows[i].body
	}
	list[len(m.rows)] = m.fullObjective()
	return list
}

// emitter passes the functions of a model to a sink, as trees. Its methods may abort.
type emitter struct {
	*sharing
	functions []Expr
	numVars   int
	// fixedParams, unless it is nil, replaces the parameters by constants.
	fixedParams []float64

	sink   expr.Sink
	forest expr.Forest
	// last is the term that was passed last, and consts is room for the constants of the next.
	last   nodeID
	consts []float64
}

// newEmitter returns that of some constraints, which the objective follows.
func (m *Model) newEmitter(functions []Expr) *emitter {
	e := &emitter{sharing: &sharing{nodes: &m.nodes}, functions: functions, numVars: len(m.start), forest: expr.Forest{Functions: m.called}}
	if m.nodes.tangled {
		e.sharing = share(&m.nodes, functions)
	}
	return e
}

// compile makes the graph. Its lists get the given room at first.
func (e *emitter) compile(ctx context.Context, maximize bool, room int) (*ad.Graph, error) {
	e.define(true)
	splitter := ad.NewSplitter(ctx, e.size(), room)
	e.emit(splitter)
	return splitter.Finish(maximize, nil, nil, ad.MaxFill)
}

func (e *emitter) size() expr.Size {
	return expr.Size{NumVars: e.numVars, NumDefined: len(e.defined), NumRows: len(e.functions) - 1}
}

func (e *emitter) emit(sink expr.Sink) {
	e.sink = sink
	for i, id := range e.defined {
		sink.Begin(i)
		e.pushOperation(id)
		e.pass(1)
		sink.End()
	}
	for i, f := range e.functions {
		sink.Begin(len(e.defined) + i)
		if f.m == nil {
			e.forest.PushConst(f.value)
			e.pass(1)
		} else {
			e.addTerms(1, f.id)
		}
		sink.End()
	}
}

// pass gives the sink a multiple of what has been pushed.
func (e *emitter) pass(factor float64) {
	e.sink.Add(factor, &e.forest)
	e.forest.Clear()
}

// addTerms passes a multiple of an expression term by term, which keeps the forest small.
func (e *emitter) addTerms(factor float64, id nodeID) {
	n := e.nodes.at(id)
	switch _, defined := e.definition(id); {
	case defined:
	case n.op == expr.Var:
		e.sink.AddLinear(expr.Term{Var: int32(n.index()), Coef: factor})
		return
	case n.isSum():
		e.eachTerm(id, func(first nodeID) { e.addTerms(factor, first) }, func(op expr.Op, term nodeID) {
			if op == expr.Sub {
				e.addTerms(-factor, term)
			} else {
				e.addTerms(factor, term)
			}
		})
		return
	case n.op == expr.Mul:
		if c := e.nodes.at(n.operands[0]); c.op == expr.Const && expr.IsFactor(factor*c.value()) {
			e.addTerms(factor*c.value(), n.operands[1])
			return
		}
	case n.op == expr.Div:
		if c := e.nodes.at(n.operands[1]); c.op == expr.Const && expr.IsFactor(factor/c.value()) {
			e.addTerms(factor/c.value(), n.operands[0])
			return
		}
	}
	if !e.repeats(factor, id) {
		e.push(id)
		e.pass(factor)
		e.last = id
	}
}

// repeats passes a term by its constants alone, if it differs from the last one only in those.
func (e *emitter) repeats(factor float64, id nodeID) bool {
	splitter, ok := e.sink.(*ad.Splitter)
	e.consts = e.consts[:0]
	return ok && splitter.CanRepeat() && e.matches(e.last, id) && splitter.Repeat(factor, e.consts)
}

// matches reports whether two expressions differ only in their constants, and collects those of
// the second. The first is small.
func (e *emitter) matches(old, id nodeID) bool {
	a, b := e.nodes.at(old), e.nodes.at(id)
	switch {
	case a.op != b.op:
		return false
	case a.op == expr.Const:
		e.consts = append(e.consts, b.value())
		return true
	case a.isLeaf():
		return a.index() == b.index()
	}
	if _, defined := e.definition(old); defined {
		return old == id
	}
	arity := a.op.Arity()
	return e.matches(a.operands[0], b.operands[0]) && (arity < 2 || e.matches(a.operands[1], b.operands[1])) &&
		(arity < 3 || e.matches(a.operands[2], b.operands[2]))
}

func (e *emitter) push(id nodeID) {
	switch n := e.nodes.at(id); {
	case n.op == expr.Const:
		e.forest.PushConst(n.value())
	case n.op == expr.Param && e.fixedParams != nil:
		e.forest.PushConst(e.fixedParams[n.index()])
	case n.isLeaf():
		e.forest.Push(expr.Node{Op: n.op, Arg: int32(n.index())})
	default:
		if place, ok := e.definition(id); ok {
			e.forest.PushVar(int32(e.numVars) + place)
		} else {
			e.pushOperation(id)
		}
	}
}

func (e *emitter) pushOperation(id nodeID) {
	n, first := e.nodes.at(id), int32(len(e.forest.Nodes))
	if !n.isSum() {
		for _, operand := range n.operands[:n.op.Arity()] {
			e.push(operand)
		}
		e.forest.PushOp(n.op, first)
		return
	}
	e.eachTerm(id, e.push, func(op expr.Op, term nodeID) {
		e.push(term)
		e.forest.PushOp(op, first)
	})
}
