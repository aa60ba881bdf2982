//go:build !purego

#include "textflag.h"

// SUM leaves the sum of the four lanes of Y in the low lane of X, its lower half.
#define SUM(Y, X) \
	VEXTRACTF128 $1, Y, X14; \
	VADDPD       X14, X, X;  \
	VHADDPD      X, X, X

// func dotAVX2(x, y []float64) float64
// len(x) is a positive multiple of 16.
TEXT ·dotAVX2(SB), NOSPLIT, $0-56
	MOVQ   x_base+0(FP), SI
	MOVQ   x_len+8(FP), CX
	MOVQ   y_base+24(FP), DX
	XORQ   AX, AX
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3

loop:
	VMOVUPD     (SI)(AX*8), Y4
	VMOVUPD     32(SI)(AX*8), Y5
	VMOVUPD     64(SI)(AX*8), Y6
	VMOVUPD     96(SI)(AX*8), Y7
	VFMADD231PD (DX)(AX*8), Y4, Y0
	VFMADD231PD 32(DX)(AX*8), Y5, Y1
	VFMADD231PD 64(DX)(AX*8), Y6, Y2
	VFMADD231PD 96(DX)(AX*8), Y7, Y3
	ADDQ        $16, AX
	CMPQ        AX, CX
	JLT         loop

	VADDPD Y1, Y0, Y0
	VADDPD Y3, Y2, Y2
	VADDPD Y2, Y0, Y0
	SUM(Y0, X0)
	VMOVSD X0, ret+48(FP)
	VZEROUPPER
	RET

// func mixAVX2(dst []float64, a float64, x []float64, b float64, y []float64)
// len(dst) is a positive multiple of 8.
TEXT ·mixAVX2(SB), NOSPLIT, $0-88
	MOVQ         dst_base+0(FP), DI
	MOVQ         dst_len+8(FP), CX
	VBROADCASTSD a+24(FP), Y8
	MOVQ         x_base+32(FP), SI
	VBROADCASTSD b+56(FP), Y9
	MOVQ         y_base+64(FP), DX
	XORQ         AX, AX

loop:
	VMULPD      (SI)(AX*8), Y8, Y0
	VMULPD      32(SI)(AX*8), Y8, Y1
	VFMADD231PD (DX)(AX*8), Y9, Y0
	VFMADD231PD 32(DX)(AX*8), Y9, Y1
	VMOVUPD     Y0, (DI)(AX*8)
	VMOVUPD     Y1, 32(DI)(AX*8)
	ADDQ        $8, AX
	CMPQ        AX, CX
	JLT         loop
	VZEROUPPER
	RET

// SWEEP loads four of x into X, forms u in U, and adds to the sums UU and XU.
#define SWEEP(offset, X, U, UU, XU) \
	VMOVUPD     offset(SI)(AX*8), X;     \
	VMULPD      offset(DX)(AX*8), Y8, U; \
	VFMADD231PD X, Y9, U;                \
	VFMADD231PD U, U, UU;                \
	VFMADD231PD X, U, XU

// func sweepAVX2(dst []float64, keep, a float64, v []float64, b float64, x []float64) (uu, xu float64)
// len(x) is a positive multiple of 8.
TEXT ·sweepAVX2(SB), NOSPLIT, $0-112
	MOVQ         dst_base+0(FP), DI
	VBROADCASTSD keep+24(FP), Y10
	VBROADCASTSD a+32(FP), Y8
	MOVQ         v_base+40(FP), DX
	VBROADCASTSD b+64(FP), Y9
	MOVQ         x_base+72(FP), SI
	MOVQ         x_len+80(FP), CX
	XORQ         AX, AX
	VXORPD       Y0, Y0, Y0
	VXORPD       Y1, Y1, Y1
	VXORPD       Y2, Y2, Y2
	VXORPD       Y3, Y3, Y3

loop:
	SWEEP(0, Y4, Y5, Y0, Y1)
	SWEEP(32, Y6, Y7, Y2, Y3)
	TESTQ       DI, DI
	JZ          next
	VFMADD231PD Y4, Y10, Y5
	VFMADD231PD Y6, Y10, Y7
	VMOVUPD     Y5, (DI)(AX*8)
	VMOVUPD     Y7, 32(DI)(AX*8)

next:
	ADDQ $8, AX
	CMPQ AX, CX
	JLT  loop

	VADDPD Y2, Y0, Y0
	VADDPD Y3, Y1, Y1
	SUM(Y0, X0)
	SUM(Y1, X1)
	VMOVSD X0, uu+96(FP)
	VMOVSD X1, xu+104(FP)
	VZEROUPPER
	RET
