package model_test

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/model"
)

// curve gives the fitted value for the predictors x. b[0] is NIST's b1.
type curve func(b model.Vector, x []float64) model.Expr

func decay(a, rate model.Expr, x float64) model.Expr { return a.Mul(model.Exp(rate.Times(-x))) }

func peak(b model.Vector, x float64) model.Expr {
	return b[0].Mul(model.Exp(b[1].Minus(x).Div(b[2]).Pow(2).Neg()))
}

func polynomial(b model.Vector, x float64) model.Expr {
	return model.SumOver(len(b), func(k int) model.Expr { return b[k].Times(math.Pow(x, float64(k))) })
}

func wave(period model.Expr, b model.Vector, x float64) model.Expr {
	angle := model.Const(2 * math.Pi * x).Div(period)
	return b[0].Mul(model.Cos(angle)).Add(b[1].Mul(model.Sin(angle)))
}

// nistCurves has the model of each set. Sets that share one are named together.
var nistCurves = map[string]curve{
	"Bennett5": func(b model.Vector, x []float64) model.Expr {
		return b[0].Mul(model.Pow(b[1].Plus(x[0]), model.Const(-1).Div(b[2])))
	},
	"BoxBOD Misra1a": func(b model.Vector, x []float64) model.Expr { return b[0].Sub(decay(b[0], b[1], x[0])) },
	"Chwirut1 Chwirut2": func(b model.Vector, x []float64) model.Expr {
		return model.Exp(b[0].Times(-x[0])).Div(polynomial(b[1:], x[0]))
	},
	"DanWood": func(b model.Vector, x []float64) model.Expr { return b[0].Mul(model.Pow(model.Const(x[0]), b[1])) },
	"ENSO": func(b model.Vector, x []float64) model.Expr {
		return model.Sum(b[0], wave(model.Const(12), b[1:], x[0]), wave(b[3], b[4:], x[0]), wave(b[6], b[7:], x[0]))
	},
	"Eckerle4": func(b model.Vector, x []float64) model.Expr {
		return peak(model.Vector{b[0].Div(b[1]), b[2], b[1].Times(math.Sqrt2)}, x[0])
	},
	"Gauss1 Gauss2 Gauss3": func(b model.Vector, x []float64) model.Expr {
		return model.Sum(decay(b[0], b[1], x[0]), peak(b[2:], x[0]), peak(b[5:], x[0]))
	},
	"Hahn1 Kirby2 Thurber": func(b model.Vector, x []float64) model.Expr {
		return polynomial(b[:len(b)/2+1], x[0]).Div(polynomial(b[len(b)/2+1:], x[0]).Times(x[0]).Plus(1))
	},
	"Lanczos1 Lanczos2 Lanczos3": func(b model.Vector, x []float64) model.Expr {
		return model.SumOver(3, func(k int) model.Expr { return decay(b[2*k], b[2*k+1], x[0]) })
	},
	"MGH09": func(b model.Vector, x []float64) model.Expr {
		return b[0].Mul(b[1].Plus(x[0]).Times(x[0])).Div(b[2].Plus(x[0]).Times(x[0]).Add(b[3]))
	},
	"MGH10": func(b model.Vector, x []float64) model.Expr { return b[0].Mul(model.Exp(b[1].Div(b[2].Plus(x[0])))) },
	"MGH17": func(b model.Vector, x []float64) model.Expr {
		return model.Sum(b[0], decay(b[1], b[3], x[0]), decay(b[2], b[4], x[0]))
	},
	"Misra1b": func(b model.Vector, x []float64) model.Expr {
		return b[0].Sub(b[0].Mul(b[1].Times(x[0] / 2).Plus(1).Pow(-2)))
	},
	"Misra1c": func(b model.Vector, x []float64) model.Expr {
		return b[0].Sub(b[0].Mul(b[1].Times(2 * x[0]).Plus(1).Pow(-0.5)))
	},
	"Misra1d": func(b model.Vector, x []float64) model.Expr {
		return b[0].Mul(b[1]).Times(x[0]).Div(b[1].Times(x[0]).Plus(1))
	},
	"Nelson": func(b model.Vector, x []float64) model.Expr { return b[0].Sub(decay(b[1].Times(x[0]), b[2], x[1])) },
	"Rat42": func(b model.Vector, x []float64) model.Expr {
		return b[0].Mul(model.Logistic(b[2].Times(x[0]).Sub(b[1])))
	},
	"Rat43": func(b model.Vector, x []float64) model.Expr {
		return b[0].Div(model.Pow(model.Exp(b[1].Sub(b[2].Times(x[0]))).Plus(1), model.Const(1).Div(b[3])))
	},
	"Roszman1": func(b model.Vector, x []float64) model.Expr {
		return b[0].Sub(b[1].Times(x[0])).Add(model.Atan(b[2].Div(b[3].Minus(x[0]))).Over(math.Pi))
	},
}

// readNIST returns a row for each parameter, with its two starts, certified value and
// deviation; and one for each observation, with the response first.
func readNIST(t *testing.T, name string) (parameters, observations [][]float64) {
	numbers := func(fields []string) (row []float64) {
		for _, field := range fields {
			v, err := strconv.ParseFloat(field, 64)
			check.OK(t, err)
			row = append(row, v)
		}
		return row
	}
	for k, line := range strings.Split(check.File(t, "testdata/nist/"+name+".dat"), "\n") {
		switch fields := strings.Fields(line); {
		case k >= 60 && len(fields) > 0:
			observations = append(observations, numbers(fields))
		case k >= 40 && len(fields) == 6 && fields[1] == "=":
			parameters = append(parameters, numbers(fields[2:]))
		}
	}
	return parameters, observations
}

func TestNISTsCertifiedValuesAndDeviations(t *testing.T) {
	for names, f := range nistCurves {
		for name := range strings.FieldsSeq(names) {
			parameters, observations := readNIST(t, name)
			for start := range 2 {
				t.Run(fmt.Sprint(name, "-", start+1), func(t *testing.T) {
					m := model.New()
					b := m.Vars("b", len(parameters)).StartFunc(func(k int) float64 { return parameters[k][start] })
					m.Fit(model.Each(len(observations), func(i int) model.Expr {
						y := observations[i][0]
						if name == "Nelson" {
							y = math.Log(y)
						}
						return f(b, observations[i][1:]).Minus(y)
					})...)
					s := solve(t, m)
					for k, certified := range parameters {
						check.Near(t, "a value over NIST's", s.Value(b[k])/certified[2], 1, 1e-6)
						if name != "Lanczos1" { // its residuals are rounding errors
							check.Near(t, "an error over NIST's", s.StdErr(b[k])/certified[3], 1, 1e-5)
						}
					}
				})
			}
		}
	}
}
