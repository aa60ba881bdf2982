package seeds

import (
	"math"
	"sync"
)

// tailStart is where the lowest of the ziggurat's 256 layers hands over to the tail.
const tailStart = 3.654152885361009

// layer is a rectangle of the ziggurat. Its points are the multiples of unit below 2⁵².
type layer struct {
	// The first core points lie under the density at any height.
	core uint64
	unit float64
	// floor is the density at the layer's outer edge.
	floor float64
}

func density(x float64) float64 { return math.Exp(-x * x / 2) }

// ziggurat computes the layers, all of one area. NumPy stores them as constants, from
// which these differ by about 1e-14.
var ziggurat = sync.OnceValue(func() *[256]layer {
	var layers [256]layer
	area := tailStart*density(tailStart) + math.Sqrt(math.Pi/2)*math.Erfc(tailStart/math.Sqrt2)
	base := area / density(tailStart)
	layers[0] = layer{uint64(0x1p52 * tailStart / base), base * 0x1p-52, 1}
	for i, edge := 255, tailStart; i > 0; i-- {
		inner := 0.0
		if i > 1 {
			inner = math.Sqrt(-2 * math.Log(area/edge+density(edge)))
		}
		layers[i] = layer{uint64(0x1p52 * inner / edge), edge * 0x1p-52, density(edge)}
		edge = inner
	}
	return &layers
})

// NormFloat64 is standard_normal().
func (g *Generator) NormFloat64() float64 {
	var one [1]float64
	g.FillNormal(one[:])
	return one[0]
}

// FillNormal is standard_normal(len(dst)).
func (g *Generator) FillNormal(dst []float64) {
	layers := ziggurat()
	for k := 0; k < len(dst); {
		word := g.Uint64()
		i, point := uint8(word), word>>9&(1<<52-1)
		// The sign is set without a branch, which would be mispredicted half the time.
		x := math.Float64frombits(math.Float64bits(float64(int64(point))*layers[i].unit) | word>>8<<63)
		switch {
		case point < layers[i].core:
		case i == 0:
			x = g.tail(point>>8&1 == 1)
		case layers[i].floor+(layers[i-1].floor-layers[i].floor)*g.Float64() >= density(x):
			continue
		}
		dst[k] = x
		k++
	}
}

// tail draws from beyond tailStart.
func (g *Generator) tail(negative bool) float64 {
	for {
		s := -math.Log1p(-g.Float64()) / tailStart
		t := -math.Log1p(-g.Float64())
		switch {
		case 2*t <= s*s:
		case negative:
			return -(tailStart + s)
		default:
			return tailStart + s
		}
	}
}
