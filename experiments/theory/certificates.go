package main

import (
	"cmp"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/plots"
	"github.com/nrlalm/nrlalm/problems/mechanism"
	"github.com/nrlalm/nrlalm/solvers/theory"
)

const constantsFile, certificatesFile = "constants.csv", "certificates.csv"

// The tuples (Δ, β, ρ, Λ) that are examined.
const (
	byConstruction = "Proposition 2.4"
	fromFigure     = "Figure 5.1(a)"
	scalarExample  = "Proposition 4.1"
)

// subject is a tuple and the method that it is applied to.
type subject struct {
	Tuple  string       `csv:"parameters" doc:"Which tuple (Δ, β, ρ, Λ) it is about."`
	Method methods.Name `csv:"method" doc:"nr-lalm without the correction, or nr-lalm-soc with it."`
}

// setting is a subject with its constants and the norm of its first multiplier.
type setting struct {
	Subject    subject
	constants  theory.Constants
	lambdaNorm float64
}

func settings(constructed theory.Parameters) (list []setting) {
	add := func(tuple string, p theory.Parameters, lambdaNorm float64) {
		for _, soc := range []bool{false, true} {
			list = append(list, setting{subject{tuple, methods.Variant(soc)}, mechanism.Regularity().Constants(p, soc), lambdaNorm})
		}
	}
	add(fromFigure, theory.Parameters{Delta: 0.002, Beta: mechanism.Beta, Rho: mechanism.Rho, Lambda: 20_000}, mechanism.LambdaNorm)
	add(byConstruction, constructed, 0)
	add(scalarExample, theory.Parameters{Delta: 1.0 / 20, Beta: 50, Rho: 2200, Lambda: 4}, 4)
	return list
}

// constant is one row of constants.csv. Its name is that of its field in package theory.
type constant struct {
	Subject subject
	Name    string  `csv:"constant" doc:"Its name in the Go package theory."`
	Value   float64 `csv:"value" doc:"Its value."`
}

func (constant) About() string {
	return "One constant of the paper's analysis, for one tuple and method."
}

// condition is one row of certificates.csv.
type condition struct {
	Subject subject
	Number  int     `csv:"number" doc:"Its place among the inequalities."`
	Name    string  `csv:"inequality" doc:"The inequality."`
	Value   float64 `csv:"value" doc:"Its left side."`
	Bound   float64 `csv:"bound" doc:"Its right side."`
}

func (condition) About() string { return "One inequality of Assumption 2.3, for one tuple and method." }

func (c condition) inequality() theory.Inequality {
	return theory.Inequality{Name: c.Name, Value: c.Value, Bound: c.Bound}
}

func planCertificates(p *harness.Plan, in *mechanism.Instance, constructed theory.Parameters) {
	p.Then(func() error {
		var constants []constant
		var conditions []condition
		problem, noise := in.Noisy(noiseLevel)
		for _, s := range settings(constructed) {
			all := reflect.ValueOf(s.constants.Stochastic(noise, problem.Func(in.Start())))
			for _, field := range reflect.VisibleFields(all.Type()) {
				if value := all.FieldByIndex(field.Index); value.CanFloat() {
					constants = append(constants, constant{s.Subject, field.Name, value.Float()})
				}
			}
			for i, q := range s.constants.Certify(s.lambdaNorm, 0) {
				conditions = append(conditions, condition{s.Subject, i + 1, q.Name, q.Value, q.Bound})
			}
		}
		return cmp.Or(record.Write(p.Path(constantsFile), constants), record.Write(p.Path(certificatesFile), conditions))
	})
}

func drawCertificates(folder harness.Folder, page *harness.Page) error {
	constants, err1 := record.Read[constant](folder.Path(constantsFile))
	conditions, err2 := record.Read[condition](folder.Path(certificatesFile))
	if err := cmp.Or(err1, err2); err != nil {
		return err
	}
	valueOf := func(s subject, name string) float64 {
		if i := slices.IndexFunc(constants, func(c constant) bool { return c.Subject == s && c.Name == name }); i >= 0 {
			return constants[i].Value
		}
		return math.NaN()
	}
	table := &plots.Table{Header: []string{"Parameters", "Method", "Certificate", "Δ", "β", "ρ", "Λ"}, Labels: 3}
	certified, sides := map[subject]bool{}, map[subject][]float64{}
	for _, group := range record.GroupBy(conditions, func(c condition) subject { return c.Subject }) {
		failed := record.Where(group.Rows, func(c condition) bool { return !c.inequality().Holds() })
		verdict := "holds"
		if certified[group.Key] = len(failed) == 0; len(failed) > 0 {
			verdict = strings.Join(record.Column(failed, func(c condition) string { return c.inequality().String() }), "; ")
		}
		sides[group.Key] = record.Column(group.Rows, func(c condition) float64 { return c.Value })
		row := plots.Cells(group.Key.Tuple, group.Key.Method.Label(), verdict)
		for _, name := range []string{"Delta", "Beta", "Rho", "Lambda"} {
			row = append(row, plots.Cell{Text: fmt.Sprintf("%.4g", valueOf(group.Key, name))})
		}
		table.Rows = append(table.Rows, row)
	}

	example := subject{scalarExample, methods.SOC}
	if len(sides[example]) < 4 {
		return fmt.Errorf("%s lacks the scalar example", folder.Path(certificatesFile))
	}
	worst := floats.Distance(
		[]float64{valueOf(example, "Kappa"), valueOf(example, "Chi"), valueOf(example, "Ap"),
			valueOf(example, "Bp"), sides[example][0], sides[example][1]},
		[]float64{1.0 / 3200, 41.0 / 40, 16033.0 / 320, 17673.0 / 320, 22433.0 / 6400, 9.0 / 250}, math.Inf(1))
	outcome := func(tuple string) (text string, base, corrected bool) {
		base, corrected = certified[subject{tuple, methods.NRLALM}], certified[subject{tuple, methods.SOC}]
		words := map[bool]string{true: "certified", false: "not certified"}
		return fmt.Sprintf("%s; with SOC %s", words[base], words[corrected]), base, corrected
	}
	constructionText, constructionBase, constructionSOC := outcome(byConstruction)
	exampleText, exampleBase, exampleSOC := outcome(scalarExample)
	page.Claims = append(page.Claims,
		harness.Claim{
			ID: "construction", Claim: "Proposition 2.4's construction gives certified parameters",
			Published: "certified", Measured: constructionText, Rule: "exact",
		}.Judged(constructionBase && constructionSOC),
		harness.Claim{
			ID: "scalar-fractions", Claim: "The scalar example of Proposition 4.1 has the printed values",
			Published: "six fractions; C_mod < 6/5; 8C_λp/β < 2008", Rule: "within 1e-12; exact",
			Measured: fmt.Sprintf("off by at most %.1g; %.4f; %.1f", worst, sides[example][2], sides[example][3]),
		}.Judged(worst <= 1e-12 && sides[example][2] < 6.0/5 && sides[example][3] < 2008),
		harness.Claim{
			ID: "scalar-strict", Claim: "The scalar example is certified only with the correction",
			Published: "not certified; with SOC certified", Measured: exampleText, Rule: "exact",
		}.Judged(!exampleBase && exampleSOC))
	page.Sections = append(page.Sections, harness.Section{
		Part: harness.Theory, Title: "Certificates", Table: table, Data: []string{certificatesFile, constantsFile},
		Caption: "Assumption 2.3 for three tuples, with G = L_f = L_c = σ = 1 and M = 3: a point of Figure 5.1(a), the " +
			"outcome of Proposition 2.4's construction, and the scalar example of Proposition 4.1. constants.csv has " +
			"every constant.",
	})
	return nil
}
