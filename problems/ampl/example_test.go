package ampl_test

import (
	"fmt"
	"log"

	"github.com/nrlalm/nrlalm/problems/ampl"
)

func ExampleOpen() {
	model, err := ampl.Open("testdata/box.nl")
	if err != nil {
		log.Fatal(err)
	}
	// The file maximises a volume, so the problem minimises its negative.
	problem, x := model.Problem(), []float64{3, 2, 1}
	grad := make([]float64, problem.Dim)
	problem.Grad(grad, x)
	fmt.Println(model.Maximize, problem.Func(x), grad)
	fmt.Println(model.ConstraintName(0), "≤", problem.ConstrUpper[0])
	// Output:
	// true -6 [-2 -3 -6]
	// surface ≤ 15
}
