//go:build !purego

package tape

import (
	"github.com/nrlalm/nrlalm/internal/ad/expr"
	"github.com/nrlalm/nrlalm/internal/kernels"
)

var useAVX2 = kernels.Name() != "go"

// The assembly knows the operations by these names.
const (
	opAdd, opSub, opMul, opMulZero, opDiv = expr.Add, expr.Sub, expr.Mul, expr.MulZero, expr.Div //nolint:unused // See above.
	opNeg, opSquare, opRecip, opAbs       = expr.Neg, expr.Square, expr.Recip, expr.Abs          //nolint:unused // See above.
)

// arithmeticAVX2 executes the code up to the first instruction that is not plain arithmetic, and returns
// how many it has executed. It gives the bits that plain Go does. The width is a multiple of [Lanes].
//
//go:noescape
func arithmeticAVX2(code []instruction, frame *float64, width int) int
