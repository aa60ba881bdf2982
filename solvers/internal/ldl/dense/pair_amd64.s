//go:build !purego

#include "textflag.h"

// INVERSE puts A, B and C of the Pair at AX in Y11 to Y13.
#define INVERSE \
	VBROADCASTSD (AX), Y11;  \
	VBROADCASTSD 8(AX), Y12; \
	VBROADCASTSD 16(AX), Y13

// MIX sets dst to a·x + b·y, and spoils temp. Nothing is fused.
#define MIX(a, x, b, y, dst, temp) \
	VMULPD x, a, dst;  \
	VMULPD y, b, temp; \
	VADDPD temp, dst, dst

// func scalePairAVX2(p *Pair, x, y, magnitude, w, v *float64, n int)
// n is a positive multiple of 4.
TEXT ·scalePairAVX2(SB), NOSPLIT, $0-56
	MOVQ         p+0(FP), AX
	INVERSE
	VBROADCASTSD 24(AX), Y9
	VBROADCASTSD 32(AX), Y10
	MOVQ         x+8(FP), DI
	MOVQ         y+16(FP), R8
	MOVQ         magnitude+24(FP), DX
	MOVQ         w+32(FP), SI
	MOVQ         v+40(FP), R9
	MOVQ         n+48(FP), CX
	XORQ         AX, AX

loop:
	VMOVUPD (SI)(AX*8), Y0
	VMOVUPD (R9)(AX*8), Y1
	MIX(Y11, Y0, Y12, Y1, Y2, Y4)
	MIX(Y12, Y0, Y13, Y1, Y3, Y4)
	VMOVUPD Y2, (DI)(AX*8)
	VMOVUPD Y3, (R8)(AX*8)
	VMULPD  Y2, Y9, Y0
	VMULPD  Y3, Y10, Y1
	MIX(Y0, Y2, Y1, Y3, Y5, Y4)
	VADDPD  (DX)(AX*8), Y5, Y5
	VMOVUPD Y5, (DX)(AX*8)
	ADDQ    $4, AX
	CMPQ    AX, CX
	JLT     loop
	VZEROUPPER
	RET

// func eliminatePairAVX2(p *Pair, w, v, a *float64, n, stride int)
// SI, DX and DI point past w, v and a column, and CX and AX rise to 0, as in eliminateAVX2.
TEXT ·eliminatePairAVX2(SB), NOSPLIT, $0-48
	MOVQ p+0(FP), AX
	INVERSE
	MOVQ w+8(FP), SI
	MOVQ v+16(FP), DX
	MOVQ a+24(FP), DI
	MOVQ n+32(FP), CX
	MOVQ stride+40(FP), R8
	LEAQ (SI)(CX*8), SI
	LEAQ (DX)(CX*8), DX
	LEAQ (DI)(CX*8), DI
	NEGQ CX

column:
	VBROADCASTSD (SI)(CX*8), Y2
	VBROADCASTSD (DX)(CX*8), Y3
	MIX(Y11, Y2, Y12, Y3, Y0, Y4)
	MIX(Y12, Y2, Y13, Y3, Y1, Y4)
	MOVQ         CX, AX
	TESTQ        $1, AX
	JZ           two
	MIX(X0, X2, X1, X3, X5, X4)
	VMOVSD       (DI)(AX*8), X4
	VSUBSD       X5, X4, X4
	VMOVSD       X4, (DI)(AX*8)
	INCQ         AX

two:
	TESTQ   $2, AX
	JZ      four
	MIX(X0, (SI)(AX*8), X1, (DX)(AX*8), X5, X4)
	VMOVUPD (DI)(AX*8), X4
	VSUBPD  X5, X4, X4
	VMOVUPD X4, (DI)(AX*8)
	ADDQ    $2, AX

four:
	TESTQ AX, AX
	JZ    next

loop:
	MIX(Y0, (SI)(AX*8), Y1, (DX)(AX*8), Y5, Y4)
	VMOVUPD (DI)(AX*8), Y4
	VSUBPD  Y5, Y4, Y4
	VMOVUPD Y4, (DI)(AX*8)
	ADDQ    $4, AX
	JNZ     loop

next:
	VMOVSD X0, (SI)(CX*8)
	VMOVSD X1, (DX)(CX*8)
	LEAQ   (DI)(R8*8), DI
	INCQ   CX
	JNZ    column
	VZEROUPPER
	RET
