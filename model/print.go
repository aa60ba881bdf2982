package model

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/nrlalm/nrlalm/internal/ad/abort"
	"github.com/nrlalm/nrlalm/internal/ad/expr"
)

// String returns the formula. A large part that it uses twice is written $1, $2 and so on,
// and defined on a line of its own.
func (e Expr) String() string {
	return sprint(e.m, []Expr{e}, func(p *printer) { p.expression(e) })
}

// formula is the first line of String, which a later mistake in the model does not hide.
func (e Expr) formula() string {
	if e.m != nil && e.m.nodes.len == 0 {
		return "a spoiled expression"
	}
	text, _, _ := strings.Cut(sprintSound(e.m, []Expr{e}, func(p *printer) { p.expression(e) }), "\n")
	return text
}

// String returns the formula of the relation.
func (r Relation) String() string {
	return sprint(r.body.m, []Expr{r.body}, func(p *printer) { p.relation(r) })
}

// String returns the constraint's name and formula.
func (c Constraint) String() string {
	if c.m == nil {
		return "no constraint"
	}
	return c.Name() + ": " + c.m.rows[c.index].String()
}

// String returns the whole model, with a line for each constraint, variable and parameter.
func (m *Model) String() string {
	functions := m.functions()
	return sprint(m, functions, func(p *printer) {
		p.WriteString(map[bool]string{false: "minimize\n  ", true: "maximize\n  "}[m.maximize])
		p.expression(functions[len(m.rows)])
		p.section("subject to", len(m.rows), func(i int) {
			p.WriteString(m.rows[i].name() + ": ")
			p.relation(m.rows[i].Relation)
		})
		p.section("variables", len(m.start), func(j int) {
			p.limits(m.lower[j], m.upper[j], func() { p.WriteString(m.varNames.name(j)) })
			p.WriteString(", from " + number(m.start[j]))
		})
		p.section("parameters", len(m.params), func(j int) { p.WriteString(m.paramNames.name(j) + " = " + number(m.params[j])) })
	})
}

// sprint returns what write prints of some roots, followed by the definitions that they
// need; or else the model's mistake.
func sprint(m *Model, roots []Expr, write func(*printer)) string {
	if m != nil && m.err != nil {
		return fmt.Sprintf("<%v>", m.err)
	}
	return sprintSound(m, roots, write)
}

func sprintSound(m *Model, roots []Expr, write func(*printer)) (text string) {
	if m == nil {
		m = New()
	}
	p := printer{m: m}
	if err := p.run(roots, write); err != nil {
		return fmt.Sprintf("<%v>", err)
	}
	return p.String()
}

type printer struct {
	strings.Builder
	*sharing
	m *Model
}

func (p *printer) run(roots []Expr, write func(*printer)) (err error) {
	defer abort.Catch(&err)
	p.sharing = share(&p.m.nodes, roots)
	p.define(true)
	write(p)
	p.section("where", len(p.defined), func(k int) {
		p.WriteString("$" + strconv.Itoa(k+1) + " = ")
		p.operation(p.defined[k])
	})
	return nil
}

func (p *printer) section(title string, lines int, line func(int)) {
	if lines > 0 {
		p.WriteString("\n" + title)
	}
	for k := range lines {
		p.WriteString("\n  ")
		line(k)
	}
}

func number(v float64) string { return strconv.FormatFloat(v, 'g', -1, 64) }

func (p *printer) expression(e Expr) {
	if e.m == nil {
		p.WriteString(number(e.value))
	} else {
		p.operand(e.id, 0)
	}
}

func (p *printer) relation(r Relation) {
	if r.form == logical {
		p.expression(r.body)
		return
	}
	if _, defined := p.definition(r.body.id); defined || r.form != difference || r.body.m == nil {
		p.limits(r.lower, r.upper, func() { p.expression(r.body) })
		return
	}
	sides, sign := p.nodes.at(r.body.id).operands, " = "
	if r.lower < 0 {
		sign = " <= "
	} else if r.upper > 0 {
		sign = " >= "
	}
	p.operand(sides[0], 0)
	p.WriteString(sign)
	p.operand(sides[1], 0)
}

func (p *printer) limits(lower, upper float64, body func()) {
	below, above := !math.IsInf(lower, -1), !math.IsInf(upper, 1)
	if below && above && lower != upper {
		p.WriteString(number(lower) + " <= ")
	}
	body()
	switch {
	case lower == upper:
		p.WriteString(" = " + number(upper))
	case above:
		p.WriteString(" <= " + number(upper))
	case below:
		p.WriteString(" >= " + number(lower))
	}
}

func (p *printer) level(id nodeID) int {
	n := p.nodes.at(id)
	if _, defined := p.definition(id); defined {
		return expr.AtomLevel
	}
	if n.op == expr.Const && n.value() < 0 {
		return expr.ProductLevel
	}
	_, level := n.op.Spelling()
	return level
}

// operand prints a node, in parentheses unless it binds at least as tightly as given.
func (p *printer) operand(id nodeID, level int) {
	if p.level(id) < level {
		p.WriteByte('(')
		defer p.WriteByte(')')
	}
	place, defined := p.definition(id)
	switch n := p.nodes.at(id); {
	case defined:
		p.WriteString("$" + strconv.Itoa(int(place)+1))
	case n.op == expr.Const:
		p.WriteString(number(n.value()))
	case n.op == expr.Var:
		p.WriteString(p.m.varNames.name(n.index()))
	case n.op == expr.Param:
		p.WriteString(p.m.paramNames.name(n.index()))
	default:
		p.operation(id)
	}
}

func (p *printer) operation(id nodeID) {
	n := p.nodes.at(id)
	switch text, level := n.op.Spelling(); {
	case n.isSum():
		p.eachTerm(id, func(first nodeID) { p.operand(first, expr.SumLevel) }, func(op expr.Op, term nodeID) {
			sign, _ := op.Spelling()
			p.WriteString(sign)
			p.operand(term, expr.ProductLevel)
		})
	case n.op == expr.Neg:
		p.WriteByte('-')
		p.operand(n.operands[0], expr.PowerLevel)
	case level < expr.AtomLevel:
		left, right := level, level+1
		if n.op == expr.Pow {
			left = expr.AtomLevel
		} else if n.op == expr.Mul && p.nodes.at(n.operands[1]).op == expr.Mul {
			right = expr.ProductLevel
		}
		p.operand(n.operands[0], left)
		p.WriteString(text)
		p.operand(n.operands[1], right)
	default:
		operands := n.operands[:n.op.Arity()]
		if n.op == expr.Call {
			f, arguments := p.m.callAt(n)
			text, operands = f.Name, arguments
		}
		p.WriteString(text + "(")
		for k, operand := range operands {
			if k > 0 {
				p.WriteString(", ")
			}
			p.operand(operand, 0)
		}
		p.WriteByte(')')
	}
}
