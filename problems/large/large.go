// Package large holds models of the usual large kinds, each at any size, most written with
// package model. Bearing, Cam, Chain, Electrons and Rocket are problems of COPS 3.0
// (Dolan, Moré and Munson, Benchmarking optimization software with COPS 3.0, 2004).
package large

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/nrlalm/nrlalm/model"
)

var builders = map[string]func(n int) *model.Model{
	"bearing": Bearing, "cam": Cam, "chain": Chain, "electrons": Electrons,
	"heat2d": Heat2D, "heat3d": Heat3D, "rocket": Rocket,
	"logsumexp": LogSumExp, "normlimit": NormLimit, "squaresum": SquareSum,
}

// Named builds the model that a name such as rocket-400 stands for: a function of this
// package in lower case, and its argument.
func Named(name string) (*model.Model, error) {
	kind, size, _ := strings.Cut(name, "-")
	build := builders[kind]
	if n, err := strconv.Atoi(size); build != nil && err == nil && n >= 2 {
		m := build(n)
		return m, m.Err()
	}
	return nil, fmt.Errorf("there is no model %q: give one of %s, a hyphen, and a size of 2 or more",
		name, strings.Join(slices.Sorted(maps.Keys(builders)), ", "))
}
