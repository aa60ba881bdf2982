package model

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/mathext"

	"github.com/nrlalm/nrlalm/internal/ad/abort"
	"github.com/nrlalm/nrlalm/internal/ad/expr"
)

// A singular value counts as zero below this share of the largest: for exact derivatives, and
// for those by differences.
const exactRank, differencedRank = 1e-12, 1e-8

// fitErrors is the linear theory of a fit at its solution. With J the Jacobian of the weighted
// residuals, Z the null space of the active constraints, and D the diagonal that gives JZD⁻¹
// columns of length 1, it holds the singular values and the right vectors of that matrix.
type fitErrors struct {
	space  *nullSpace
	scales []float64
	values []float64 // those that are not zero
	v      mat.Dense
	// noise bounds the error of the elements of v.
	noise float64

	rss, variance float64
	freedom       int
}

// analyse makes s.errors, unless it is there. It may abort.
func (s *Solution) analyse() {
	if s.errors != nil {
		return
	}
	residuals, rows := s.weighted()
	f, n := &fitErrors{rss: floats.Dot(residuals, residuals)}, len(s.solved.X)
	used, pulls, units := abort.Make[bool](n), abort.Make[float64](n), abort.Make[float64](n)
	for i, row := range rows {
		for _, t := range row {
			used[t.Var] = true
			pulls[t.Var] += math.Abs(residuals[i] * t.Coef)
		}
	}
	for j, pull := range pulls {
		if pull > 0 {
			units[j] = f.rss / pull // about the change that doubles the residuals
		}
	}
	f.space = newNullSpace(s.solved.active(pulls, units), used)
	tolerance := exactRank
	if s.solved.graph.Differenced() {
		tolerance = differencedRank
	}
	f.decompose(rows, tolerance)
	f.freedom = len(residuals) - len(f.values)
	if f.variance = f.rss / float64(f.freedom); s.fit.threshold > 0 {
		f.variance = huberVariance(residuals, s.fit.threshold, len(f.values))
	}
	s.errors = f
}

// weighted returns the residuals that count, and their gradients. It may abort.
func (s *Solution) weighted() (residuals []float64, rows []sparse) {
	values, gradients := s.linearize(s.fit.residuals)
	if s.fit.weights == nil {
		return values, gradients
	}
	residuals, rows = values[:0], gradients[:0]
	for i, weight := range s.fit.weights {
		if root := math.Sqrt(weight); root > 0 {
			for k := range gradients[i] {
				gradients[i][k].Coef *= root
			}
			residuals, rows = append(residuals, root*values[i]), append(rows, gradients[i])
		}
	}
	return residuals, rows
}

// huberVariance is the factor of (JᵀJ)⁻¹ in the covariance of a robust fit, with Huber's
// correction for a small sample. Without outliers it is RSS/(N − p).
func huberVariance(residuals []float64, threshold float64, p int) float64 {
	var clipped, inside float64
	for _, r := range residuals {
		if clipped += min(r*r, threshold*threshold); math.Abs(r) <= threshold {
			inside++
		}
	}
	n := float64(len(residuals))
	share := inside / n
	correction := 1 + float64(p)/n*(1-share)/share
	return correction * correction * clipped / (n - float64(p)) / (share * share)
}

// decompose finds the singular values from the triangle of a QR factorisation, since JᵀJ would
// lose half of their digits. It may abort.
func (f *fitErrors) decompose(rows []sparse, tolerance float64) {
	p := f.space.dim
	if p == 0 {
		return
	}
	r := f.triangle(rows)
	if !isFinite(floats.Sum(f.scales)) {
		abort.If(errors.New("the derivatives of the residuals are not finite"))
	}
	for k, scale := range f.scales {
		if scale == 0 {
			f.scales[k] = 1
		}
	}
	r.Apply(func(_, k int, v float64) float64 { return v / f.scales[k] }, r)
	var svd mat.SVD
	if !svd.Factorize(r, mat.SVDFullV) {
		abort.If(errors.New("the singular values of the residuals' Jacobian were not found"))
	}
	svd.VTo(&f.v)
	f.values = svd.Values(nil)
	f.values = slices.DeleteFunc(f.values, func(v float64) bool { return v <= tolerance })
	if f.noise = tolerance; len(f.values) > 0 {
		f.noise = min(tolerance/f.values[len(f.values)-1], 1e-4)
	}
}

// triangle returns R of JZ, and sets the scales. It takes in some rows at a time, below the
// triangle so far. It may abort.
func (f *fitErrors) triangle(rows []sparse) *mat.Dense {
	p := f.space.dim
	batch := max(2*p, 256)
	a := blas64.General{Cols: p, Stride: p, Data: abort.Make[float64]((p + batch) * p)}
	tau, work, sizes := make([]float64, p), make([]float64, 64*p), make([]float64, p)
	f.scales = make([]float64, p)
	for some := range slices.Chunk(rows, batch) {
		for i, row := range some {
			f.space.reduce(a.Data[(p+i)*p:][:p], sizes, row)
			for k, size := range sizes {
				f.scales[k] = math.Hypot(f.scales[k], size)
			}
		}
		a.Rows = p + len(some)
		lapack64.Geqrf(a, tau, work, len(work))
		for i := range p {
			clear(a.Data[i*p:][:i])
		}
	}
	return mat.NewDense(p, p, a.Data[:p*p])
}

// spread is how a quantity moves with the noise in the data.
type spread struct {
	// parts holds its change for one deviation along each independent direction.
	parts []float64
	// blind is a direction of the variables that changes it and no residual, if there is one.
	blind []float64
	fault error
}

func (s spread) stdErr() float64 {
	switch {
	case s.blind != nil:
		return math.Inf(1)
	case s.fault != nil:
		return math.NaN()
	}
	return floats.Norm(s.parts, 2)
}

// spreadOf returns the spread of the quantity with the given gradient.
func (f *fitErrors) spreadOf(gradient sparse) spread {
	z := f.space
	if k := slices.IndexFunc(gradient, func(t expr.Term) bool { return z.idle[t.Var] }); k >= 0 {
		blind := make([]float64, len(z.idle))
		blind[gradient[k].Var] = 1
		return spread{blind: blind}
	}
	if z.dim == 0 {
		return spread{}
	}
	slopes, parts := make([]float64, z.dim), mat.NewVecDense(z.dim, nil)
	z.reduce(slopes, parts.RawVector().Data, gradient)
	floats.Div(slopes, f.scales)
	parts.MulVec(f.v.T(), mat.NewVecDense(z.dim, slopes))
	seen, unseen := parts.RawVector().Data[:len(f.values)], parts.RawVector().Data[len(f.values):]
	if floats.Norm(unseen, 2) > f.noise*floats.Norm(slopes, 2) {
		clear(seen)
		return spread{blind: f.direction(parts)}
	}
	floats.Div(seen, f.values)
	floats.Scale(math.Sqrt(f.variance), seen)
	return spread{parts: seen}
}

// direction turns a combination of the singular vectors into a change of the variables.
func (f *fitErrors) direction(parts *mat.VecDense) []float64 {
	var scaled mat.VecDense
	scaled.MulVec(&f.v, parts)
	free, least := scaled.RawVector().Data, f.noise*parts.Norm(2)
	for k, v := range free {
		if free[k] /= f.scales[k]; math.Abs(v) < least {
			free[k] = 0
		}
	}
	change := make([]float64, len(f.space.basis))
	for j, row := range f.space.basis {
		if row != nil {
			change[j] = floats.Dot(row, free)
		}
	}
	return change
}

// quantile returns the t for which Student's distribution has the given mass between −t and t.
func (f *fitErrors) quantile(level float64) float64 {
	if f.freedom <= 0 {
		return math.NaN()
	}
	x := mathext.InvRegIncBeta(0.5, float64(f.freedom)/2, level)
	return math.Sqrt(float64(f.freedom) * x / (1 - x))
}
