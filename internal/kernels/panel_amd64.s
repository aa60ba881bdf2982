//go:build !purego

#include "textflag.h"

// Both routines take a strip of 4, 8 or 12 columns of a panel, that is one, two
// or three registers, and have a loop for each width. AX runs to CX over the
// indices at SI and the values at DX. R9 is the strip and R8 its row stride.

// ENTRY points R10 at the panel row of entry AX, spreads its value over Y8, and
// advances AX.
#define ENTRY \
	MOVL         (SI)(AX*4), R10; \
	IMULQ        R8, R10;         \
	ADDQ         R9, R10;         \
	VBROADCASTSD (DX)(AX*8), Y8;  \
	INCQ         AX

#define MUL4(A) ENTRY; VFMADD231PD (R10), Y8, A
#define MUL8(A, B) MUL4(A); VFMADD231PD 32(R10), Y8, B
#define MUL12(A, B, C) MUL8(A, B); VFMADD231PD 64(R10), Y8, C

// func panelMulAVX2(dst *float64, width int, index []int32, value []float64, strip *float64, stride int)
TEXT ·panelMulAVX2(SB), NOSPLIT, $0-80
	MOVQ   dst+0(FP), DI
	MOVQ   width+8(FP), BX
	MOVQ   index_base+16(FP), SI
	MOVQ   index_len+24(FP), CX
	MOVQ   value_base+40(FP), DX
	MOVQ   strip+64(FP), R9
	MOVQ   stride+72(FP), R8
	SHLQ   $3, R8
	XORQ   AX, AX
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	CMPQ   BX, $8
	JLT    four
	JEQ    eight

	// Two sets of sums take turns, to hide the latency of the multiply-add.
	VXORPD Y3, Y3, Y3
	VXORPD Y4, Y4, Y4
	VXORPD Y5, Y5, Y5

twelve:
	CMPQ AX, CX
	JGE  store12
	MUL12(Y0, Y1, Y2)
	CMPQ AX, CX
	JGE  store12
	MUL12(Y3, Y4, Y5)
	JMP  twelve

eight:
	CMPQ AX, CX
	JGE  store8
	MUL8(Y0, Y1)
	JMP  eight

four:
	CMPQ AX, CX
	JGE  store4
	MUL4(Y0)
	JMP  four

store12:
	VADDPD  Y3, Y0, Y0
	VADDPD  Y4, Y1, Y1
	VADDPD  Y5, Y2, Y2
	VMOVUPD Y2, 64(DI)

store8:
	VMOVUPD Y1, 32(DI)

store4:
	VMOVUPD Y0, (DI)
	VZEROUPPER
	RET

#define OUTER(offset, W) \
	VMOVUPD     offset(R10), Y4; \
	VFMADD231PD W, Y8, Y4;       \
	VMOVUPD     Y4, offset(R10)

// func panelOuterAVX2(weight *float64, width int, index []int32, value []float64, strip *float64, stride int, scale float64)
TEXT ·panelOuterAVX2(SB), NOSPLIT, $0-88
	MOVQ    weight+0(FP), DI
	MOVQ    width+8(FP), BX
	MOVQ    index_base+16(FP), SI
	MOVQ    index_len+24(FP), CX
	MOVQ    value_base+40(FP), DX
	MOVQ    strip+64(FP), R9
	MOVQ    stride+72(FP), R8
	SHLQ    $3, R8
	XORQ    AX, AX

	VBROADCASTSD scale+80(FP), Y3

	VMULPD  (DI), Y3, Y0
	CMPQ    BX, $8
	JLT     four
	VMULPD  32(DI), Y3, Y1
	JEQ     eight
	VMULPD  64(DI), Y3, Y2

twelve:
	CMPQ AX, CX
	JGE  done
	ENTRY
	OUTER(0, Y0)
	OUTER(32, Y1)
	OUTER(64, Y2)
	JMP  twelve

eight:
	CMPQ AX, CX
	JGE  done
	ENTRY
	OUTER(0, Y0)
	OUTER(32, Y1)
	JMP  eight

four:
	CMPQ AX, CX
	JGE  done
	ENTRY
	OUTER(0, Y0)
	JMP  four

done:
	VZEROUPPER
	RET
