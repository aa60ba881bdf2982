package model

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/internal/ad"
	"github.com/nrlalm/nrlalm/internal/ad/expr"
	"github.com/nrlalm/nrlalm/internal/memory"
)

// Model is variables, parameters, constraints and an objective. Neither it, nor its
// expressions and solutions, are safe for concurrent use; separate models are.
type Model struct {
	// err is the first mistake.
	err   error
	nodes nodeList

	lower, upper, start  []float64
	params               []float64
	varNames, paramNames arrays
	taken                map[string]bool

	// called holds the user's functions, and calledIndex the place of each there.
	called      []*expr.Function
	calledIndex map[*Function]int

	rows     []row
	families map[string]*family

	objective Expr
	maximize  bool
	// fit is set if the objective is one.
	fit *Fit
	// slacks holds those of each soft constraint, and penalty is their price.
	slacks  map[int][]slack
	penalty Expr

	// These outlast a solve, until a formula or a variable is added.
	graph *ad.Graph
	// smooth is the graph with its kinks restated, if the last solve was of that. The session then belongs to it.
	smooth  *ad.Smooth
	session *session
}

// row is a constraint.
type row struct {
	Relation
	family *family
	member int32
}

func (r *row) name() string { return r.family.member(r.member) }

// New returns an empty model, whose objective is 0.
func New() *Model { return new(Model) }

// Err returns the first mistake that was made in building the model, or nil. Every method
// that returns an error returns this one too.
func (m *Model) Err() error { return m.err }

func (m *Model) fail(err error) { m.err = cmp.Or(m.err, err) }

// changed forgets what was made from the formulas.
func (m *Model) changed() { m.graph, m.smooth, m.session = nil, nil, nil }

// add adds a node. Its fields come one by one, since to build and then copy it is slow.
func (m *Model) add(op expr.Op, a, b, c nodeID) Expr {
	if m.nodes.len%chunkSize == 0 && m.err == nil {
		m.err = m.nodes.grow()
	}
	if m.err == nil {
		n := m.nodes.at(m.nodes.len)
		n.op, n.operands[0], n.operands[1], n.operands[2] = op, a, b, c
		m.nodes.len++
		for k := range op.Arity() {
			operand := m.nodes.use(n.operands[k])
			n.depth = min(max(n.depth, operand.depth+n.nests(k, operand)), maxDepth)
		}
	}
	return Expr{m: m, id: m.nodes.len - 1}
}

func (m *Model) addLeaf(kind expr.Op, index int) Expr { return m.add(kind, nodeID(index), 0, 0) }

func (m *Model) addConst(value float64) Expr {
	bits := math.Float64bits(value)
	return m.add(expr.Const, nodeID(bits), nodeID(bits>>32), 0)
}

// nodeOf returns the node of one of the model's expressions, or a new one for a constant.
func (m *Model) nodeOf(e Expr) nodeID {
	if e.m == nil {
		return m.addConst(e.value).id
	}
	return e.id
}

// check returns an error unless the model may use the expression.
func (m *Model) check(e Expr) error {
	switch {
	case e.m == nil && !isFinite(e.value):
		return newMistake("the formula is the constant %v", e)
	case e.m == nil:
		return nil
	case e.m.err != nil:
		return e.m.err
	case e.m != m:
		return newMistake("%v belongs to another model", brief(e))
	}
	return nil
}

// Var adds a variable. It has no bounds and starts at 0, until [Expr.Bounds] and
// [Expr.Start] say otherwise.
func (m *Model) Var(name string) Expr { return m.variables(name, nil)[0] }

// Vars adds an array of variables, named name[0] to name[size−1]. With more sizes they are
// named like name[i,j], and come with the last index running fastest; see [Vector.Rows].
// The array is empty if a size is negative or far beyond the memory, and [Model.Err] says so.
func (m *Model) Vars(name string, size int, more ...int) Vector {
	return m.variables(name, append([]int{size}, more...))
}

func (m *Model) variables(name string, sizes []int) Vector {
	x := m.declare(&m.varNames, array{name, len(m.start), sizes}, expr.Var)
	if m.err != nil {
		return x
	}
	extend := func(list []float64, value float64) []float64 {
		list = slices.Grow(list, len(x))
		for range x {
			list = append(list, value)
		}
		return list
	}
	m.lower, m.upper, m.start = extend(m.lower, math.Inf(-1)), extend(m.upper, math.Inf(1)), extend(m.start, 0)
	m.changed()
	return x
}

// variable returns variable j again.
func (m *Model) variable(j int) Expr { return m.addLeaf(expr.Var, j) }

// Param adds a parameter: a number that [Expr.Set] may change between solves.
func (m *Model) Param(name string, value float64) Expr {
	return m.parameters(name, nil, []float64{value})[0]
}

// Params adds an array of parameters, one for each value.
func (m *Model) Params(name string, values ...float64) Vector {
	return m.parameters(name, []int{len(values)}, values)
}

func (m *Model) parameters(name string, sizes []int, values []float64) Vector {
	p := m.declare(&m.paramNames, array{name, len(m.params), sizes}, expr.Param)
	m.params = append(m.params, values[:len(p)]...)
	return p
}

// alwaysMade is the length up to which an array is made even when memory is short, so that
// the program can go on to its Solve and hear of that.
const alwaysMade = 1 << 19

// declare returns the leaves of a new array, or none if its sizes are impossible.
func (m *Model) declare(list *arrays, a array, kind expr.Op) Vector {
	m.fail(checkName(a.name))
	if m.taken[a.name] {
		m.fail(newMistake("the name %q is given twice", a.name))
	}
	if m.taken == nil {
		m.taken = map[string]bool{}
	}
	m.taken[a.name] = true

	count := 1
	for _, size := range a.sizes {
		if size < 0 || size > 0 && count > math.MaxInt32/size {
			m.fail(newMistake("%s cannot have the size %v", a.name, a.sizes))
			return nil
		}
		count *= size
	}
	// A variable takes as much again for its bounds and its start.
	if err := memory.Check("the array "+a.name, 2*memory.SizeOf[Expr](count)); err != nil {
		if m.fail(err); count > alwaysMade {
			return nil
		}
	}
	*list = append(*list, a)
	return Each(count, func(k int) Expr { return m.addLeaf(kind, a.first+k) })
}

// Minimize makes f the objective, in place of any earlier one.
func (m *Model) Minimize(f Expr) { m.setObjective(f, false) }

// Maximize makes f the objective, in place of any earlier one.
func (m *Model) Maximize(f Expr) { m.setObjective(f, true) }

func (m *Model) setObjective(f Expr, maximize bool) {
	if err := m.check(f); err != nil {
		m.fail(fmt.Errorf("the objective: %w", err))
	} else if f.m != nil {
		m.nodes.use(f.id)
	}
	m.objective, m.maximize, m.fit = f, maximize, nil
	m.changed()
}

// Constraint is a constraint of a model, by which [Solution.Dual] is asked.
type Constraint struct {
	m     *Model
	index int
}

// Name returns the constraint's name, with its number if others share it.
func (c Constraint) Name() string {
	if c.m == nil {
		return ""
	}
	return c.m.rows[c.index].name()
}

// Constrain adds a constraint. Those that share a name, as in a loop, are numbered in
// order: name[0], name[1] and so on.
func (m *Model) Constrain(name string, r Relation) Constraint {
	f := m.families[name]
	if f == nil {
		m.fail(checkName(name))
		if m.families == nil {
			m.families = map[string]*family{}
		}
		f = &family{name: name}
		m.families[name] = f
	}
	if m.err == nil && len(m.rows) == cap(m.rows) {
		m.err = m.doubleRows()
	}
	if m.err != nil {
		return Constraint{}
	}
	added := row{r, f, f.size}
	m.rows, f.size = append(m.rows, added), f.size+1
	if err := cmp.Or(m.check(r.body), r.checkForm()); err != nil {
		m.fail(fmt.Errorf("constraint %s: %w", added.name(), err))
	} else if r.body.m != nil {
		m.nodes.use(r.body.id)
	}
	m.changed()
	return Constraint{m, len(m.rows) - 1}
}

// doubleRows makes room for more constraints. Append would copy a long list five times over.
func (m *Model) doubleRows() error {
	room, err := memory.Make[row]("the model's constraints", 2*len(m.rows)+8)
	if err == nil {
		m.rows = append(room[:0], m.rows...)
	}
	return err
}
