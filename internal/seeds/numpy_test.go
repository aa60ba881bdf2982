package seeds

import (
	"fmt"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/nrlalm/nrlalm/internal/check"
)

// answers is what NumPy and CPython give, each from a new generator.
type answers struct {
	Seed      uint64
	U64       []string
	Uniform   []float64
	Below     []int     `json:"below_581012"`
	Shuffle   []int     `json:"shuffle_12"`
	Few       []int     `json:"distinct_60000_1024_head"`
	Many      []int     `json:"distinct_60000_4096_head"`
	Normal    []float64 `json:"normal_head"`
	Millionth float64   `json:"normal_1000000th"`
	Sum       float64   `json:"normal_sum_of_1000000"`
	Mixed     []float64 `json:"below_10_normal_below_10"`
	PythonSet struct {
		Size     int
		Head     []int
		Weighted int `json:"sum_of_position_times_value"`
	} `json:"set_of_5120_below_54686452"`
}

func knownAnswers(t *testing.T) []answers {
	known := check.JSON[struct{ Seeds []answers }](t, "testdata/draws.json").Seeds
	check.Equal(t, "seeds", len(known), 3)
	return known
}

// begins requires the first draws to be the wanted ones.
func begins[T comparable](t *testing.T, what string, want []T, draw func() T) {
	t.Helper()
	check.Equal(t, what+" has answers", len(want) > 0, true)
	for i := range want {
		check.Equal(t, fmt.Sprint(what, " ", i), draw(), want[i])
	}
}

func TestUniformDraws(t *testing.T) {
	for _, want := range knownAnswers(t) {
		words, integers := NumPy(want.Seed), NumPy(want.Seed)
		begins(t, "word", want.U64, func() string { return fmt.Sprint(words.Uint64()) })
		begins(t, "uniform", want.Uniform, NumPy(want.Seed).Float64)
		begins(t, "integer", want.Below, func() int { return integers.IntN(581_012) })
	}
}

// The answers are those of NumPy's default_rng(6101).integers(n), for each n in turn.
func TestBoundsAtTheEdges(t *testing.T) {
	g := NumPy(6101)
	var got []int
	for _, n := range []int{1 << 32, 1, 5e9, 3 << 61, 7, 3 << 30, 3 << 30, 3 << 30} {
		got = append(got, g.IntN(n))
	}
	check.Equal(t, "integers", fmt.Sprint(got), "[2046153923 0 1352930511 5807764157514543872 5 1683899405 374718032 1869736248]")
}

func TestSamples(t *testing.T) {
	for _, want := range knownAnswers(t) {
		items := []int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11}
		NumPy(want.Seed).Shuffle(len(items), func(i, j int) { items[i], items[j] = items[j], items[i] })
		check.Equal(t, "shuffle", fmt.Sprint(items), fmt.Sprint(want.Shuffle))
		for k, head := range map[int][]int{1024: want.Few, 4096: want.Many} {
			sample := make([]int, k)
			NumPy(want.Seed).Distinct(sample, 60_000)
			check.Equal(t, fmt.Sprint(k, " distinct"), fmt.Sprint(sample[:4]), fmt.Sprint(head))
		}
	}
}

func TestNormalDraws(t *testing.T) {
	normals := make([]float64, 1_000_000)
	for _, want := range knownAnswers(t) {
		NumPy(want.Seed).FillNormal(normals)
		check.AllNear(t, "the first", normals[:3], want.Normal, 1e-12)
		check.Near(t, "the last", normals[len(normals)-1], want.Millionth, 1e-12)
		check.Near(t, "their sum", floats.Sum(normals), want.Sum, 1e-8)
		g := NumPy(want.Seed)
		mixed := []float64{float64(g.IntN(10)), g.NormFloat64(), float64(g.IntN(10))}
		check.AllNear(t, "half a word, kept across another draw", mixed, want.Mixed, 1e-12)
	}
}

func TestSetOrder(t *testing.T) {
	for _, want := range knownAnswers(t) {
		var set PythonSet
		g := NumPy(want.Seed)
		for range 5120 {
			set.Add(g.IntN(54_686_452))
		}
		set.Add(want.PythonSet.Head[0]) // it is there already
		weighted := 0
		for i, v := range set.Values() {
			weighted += i * v
		}
		check.Equal(t, "size", set.Len(), want.PythonSet.Size)
		check.Equal(t, "head", fmt.Sprint(set.Values()[:4]), fmt.Sprint(want.PythonSet.Head))
		check.Equal(t, "weighted sum", weighted, want.PythonSet.Weighted)
	}
}

func BenchmarkFillNormal(b *testing.B) {
	g, normals := NumPy(1), make([]float64, 1000)
	for b.Loop() {
		g.FillNormal(normals)
	}
}
