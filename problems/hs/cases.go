package hs

import (
	"math"
	"math/cmplx"
)

type (
	number  = complex128
	numbers = []complex128
)

func sq(z number) number   { return z * z }
func cube(z number) number { return z * z * z }
func quad(z number) number { return sq(sq(z)) }

// All returns the 22 cases in the book's order.
func All() []Case {
	const root2 = math.Sqrt2
	sin := cmplx.Sin
	angle, lastAngle := math.Asin(math.Sqrt(1/4.2)), math.Asin(math.Sqrt(5/7.2))
	return []Case{
		{"HS6", []float64{-1.2, 1}, 0, func(x point) (number, numbers) {
			return sq(1 - x[1]), numbers{10 * (x[2] - sq(x[1]))}
		}},
		{"HS7", []float64{2, 2}, -1.73205081, func(x point) (number, numbers) {
			return cmplx.Log(1+sq(x[1])) - x[2], numbers{sq(1+sq(x[1])) + sq(x[2]) - 4}
		}},
		{"HS8", []float64{2, 1}, -1, func(x point) (number, numbers) {
			return -1, numbers{sq(x[1]) + sq(x[2]) - 25, x[1]*x[2] - 9}
		}},
		{"HS9", []float64{0, 0}, -0.5, func(x point) (number, numbers) {
			return sin(math.Pi*x[1]/12) * cmplx.Cos(math.Pi*x[2]/16), numbers{4*x[1] - 3*x[2]}
		}},
		{"HS26", []float64{-2.6, 2, 2}, 0, func(x point) (number, numbers) {
			return sq(x[1]-x[2]) + quad(x[2]-x[3]), numbers{(1+sq(x[2]))*x[1] + quad(x[3]) - 3}
		}},
		{"HS27", []float64{2, 2, 2}, 0.04, func(x point) (number, numbers) {
			return 0.01*sq(x[1]-1) + sq(x[2]-sq(x[1])), numbers{x[1] + sq(x[3]) + 1}
		}},
		{"HS28", []float64{-4, 1, 1}, 0, func(x point) (number, numbers) {
			return sq(x[1]+x[2]) + sq(x[2]+x[3]), numbers{x[1] + 2*x[2] + 3*x[3] - 1}
		}},
		{"HS39", []float64{2, 2, 2, 2}, -1, func(x point) (number, numbers) {
			return -x[1], numbers{x[2] - cube(x[1]) - sq(x[3]), sq(x[1]) - x[2] - sq(x[4])}
		}},
		{"HS40", []float64{0.8, 0.8, 0.8, 0.8}, -0.25, func(x point) (number, numbers) {
			return -x[1] * x[2] * x[3] * x[4], numbers{cube(x[1]) + sq(x[2]) - 1, sq(x[1])*x[4] - x[3], sq(x[4]) - x[2]}
		}},
		{"HS42", []float64{1, 1, 1, 1}, 13.8578644, func(x point) (number, numbers) {
			return sq(x[1]-1) + sq(x[2]-2) + sq(x[3]-3) + sq(x[4]-4), numbers{x[1] - 2, sq(x[3]) + sq(x[4]) - 2}
		}},
		{"HS46", []float64{root2 / 2, 1.75, 0.5, 2, 2}, 0, func(x point) (number, numbers) {
			return sq(x[1]-x[2]) + sq(x[3]-1) + quad(x[4]-1) + sq(cube(x[5]-1)),
				numbers{sq(x[1])*x[4] + sin(x[4]-x[5]) - 1, x[2] + quad(x[3])*sq(x[4]) - 2}
		}},
		{"HS47", []float64{2, root2, -1, 2 - root2, 0.5}, 0, func(x point) (number, numbers) {
			return sq(x[1]-x[2]) + cube(x[2]-x[3]) + quad(x[3]-x[4]) + quad(x[4]-x[5]),
				numbers{x[1] + sq(x[2]) + cube(x[3]) - 3, x[2] - sq(x[3]) + x[4] - 1, x[1]*x[5] - 1}
		}},
		{"HS48", []float64{3, 5, -3, 2, -2}, 0, func(x point) (number, numbers) {
			return sq(x[1]-1) + sq(x[2]-x[3]) + sq(x[4]-x[5]),
				numbers{x[1] + x[2] + x[3] + x[4] + x[5] - 5, x[3] - 2*(x[4]+x[5]) + 3}
		}},
		{"HS49", []float64{10, 7, 2, -3, 0.8}, 0, func(x point) (number, numbers) {
			return sq(x[1]-x[2]) + sq(x[3]-1) + quad(x[4]-1) + sq(cube(x[5]-1)),
				numbers{x[1] + x[2] + x[3] + 4*x[4] - 7, x[3] + 5*x[5] - 6}
		}},
		{"HS50", []float64{35, -31, 11, 5, -5}, 0, func(x point) (number, numbers) {
			return sq(x[1]-x[2]) + sq(x[2]-x[3]) + quad(x[3]-x[4]) + sq(x[4]-x[5]),
				numbers{x[1] + 2*x[2] + 3*x[3] - 6, x[2] + 2*x[3] + 3*x[4] - 6, x[3] + 2*x[4] + 3*x[5] - 6}
		}},
		{"HS51", []float64{2.5, 0.5, 2, -1, 0.5}, 0, func(x point) (number, numbers) {
			return sq(x[1]-x[2]) + sq(x[2]+x[3]-2) + sq(x[4]-1) + sq(x[5]-1),
				numbers{x[1] + 3*x[2] - 4, x[3] + x[4] - 2*x[5], x[2] - x[5]}
		}},
		{"HS52", []float64{2, 2, 2, 2, 2}, 5.32664756, func(x point) (number, numbers) {
			return sq(4*x[1]-x[2]) + sq(x[2]+x[3]-2) + sq(x[4]-1) + sq(x[5]-1),
				numbers{x[1] + 3*x[2], x[3] + x[4] - 2*x[5], x[2] - x[5]}
		}},
		{"HS56", []float64{1, 1, 1, angle, angle, angle, lastAngle}, -3.456, func(x point) (number, numbers) {
			return -x[1] * x[2] * x[3], numbers{
				x[1] - 4.2*sq(sin(x[4])), x[2] - 4.2*sq(sin(x[5])), x[3] - 4.2*sq(sin(x[6])),
				x[1] + 2*x[2] + 2*x[3] - 7.2*sq(sin(x[7])),
			}
		}},
		{"HS61", []float64{0, 0, 0}, -143.646142, func(x point) (number, numbers) {
			return 4*sq(x[1]) + 2*sq(x[2]) + 2*sq(x[3]) - 33*x[1] + 16*x[2] - 24*x[3],
				numbers{3*x[1] - 2*sq(x[2]) - 7, 4*x[1] - sq(x[3]) - 11}
		}},
		{"HS77", []float64{2, 2, 2, 2, 2}, 0.241505129, func(x point) (number, numbers) {
			return sq(x[1]-1) + sq(x[1]-x[2]) + sq(x[3]-1) + quad(x[4]-1) + sq(cube(x[5]-1)),
				numbers{sq(x[1])*x[4] + sin(x[4]-x[5]) - 2*root2, x[2] + quad(x[3])*sq(x[4]) - 8 - root2}
		}},
		{"HS78", []float64{-2, 1.5, 2, -1, -1}, -2.91970041, func(x point) (number, numbers) {
			return x[1] * x[2] * x[3] * x[4] * x[5], numbers{
				sq(x[1]) + sq(x[2]) + sq(x[3]) + sq(x[4]) + sq(x[5]) - 10,
				x[2]*x[3] - 5*x[4]*x[5], cube(x[1]) + cube(x[2]) + 1,
			}
		}},
		{"HS79", []float64{2, 2, 2, 2, 2}, 0.0787768209, func(x point) (number, numbers) {
			return sq(x[1]-1) + sq(x[1]-x[2]) + sq(x[2]-x[3]) + quad(x[3]-x[4]) + quad(x[4]-x[5]), numbers{
				x[1] + sq(x[2]) + cube(x[3]) - 2 - 3*root2, x[2] - sq(x[3]) + x[4] + 2 - 2*root2, x[1]*x[5] - 2,
			}
		}},
	}
}
