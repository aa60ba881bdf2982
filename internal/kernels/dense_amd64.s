//go:build !purego

#include "textflag.h"

// Both routines take four rows at once, so that the vector is read once for all four.
// AX runs to CX, a positive multiple of 8, over the vector at DI and the rows at R8–R11.

// ROWS sets R9–R11 from R8 and the stride in DX, and turns that into bytes.
#define ROWS \
	SHLQ $3, DX;          \
	LEAQ (R8)(DX*1), R9;  \
	LEAQ (R9)(DX*1), R10; \
	LEAQ (R10)(DX*1), R11

#define DOT(R, LOW, HIGH) \
	VFMADD231PD (R)(AX*8), Y8, LOW; \
	VFMADD231PD 32(R)(AX*8), Y9, HIGH

// func dotFourAVX2(sums *[4]float64, rows []float64, stride int, x []float64)
TEXT ·dotFourAVX2(SB), NOSPLIT, $0-64
	MOVQ   rows_base+8(FP), R8
	MOVQ   stride+32(FP), DX
	MOVQ   x_base+40(FP), DI
	MOVQ   x_len+48(FP), CX
	ROWS
	XORQ   AX, AX
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3
	VXORPD Y4, Y4, Y4
	VXORPD Y5, Y5, Y5
	VXORPD Y6, Y6, Y6
	VXORPD Y7, Y7, Y7

loop:
	VMOVUPD (DI)(AX*8), Y8
	VMOVUPD 32(DI)(AX*8), Y9
	DOT(R8, Y0, Y4)
	DOT(R9, Y1, Y5)
	DOT(R10, Y2, Y6)
	DOT(R11, Y3, Y7)
	ADDQ    $8, AX
	CMPQ    AX, CX
	JLT     loop

	VADDPD     Y4, Y0, Y0
	VADDPD     Y5, Y1, Y1
	VADDPD     Y6, Y2, Y2
	VADDPD     Y7, Y3, Y3
	VHADDPD    Y1, Y0, Y0
	VHADDPD    Y3, Y2, Y2
	VPERM2F128 $0x20, Y2, Y0, Y1
	VPERM2F128 $0x31, Y2, Y0, Y3
	VADDPD     Y3, Y1, Y1
	MOVQ       sums+0(FP), DI
	VMOVUPD    Y1, (DI)
	VZEROUPPER
	RET

#define ADD(R, WEIGHT) \
	VFMADD231PD (R)(AX*8), WEIGHT, Y0; \
	VFMADD231PD 32(R)(AX*8), WEIGHT, Y1

// func addFourAVX2(dst, rows []float64, stride int, weights *[4]float64)
TEXT ·addFourAVX2(SB), NOSPLIT, $0-64
	MOVQ         dst_base+0(FP), DI
	MOVQ         dst_len+8(FP), CX
	MOVQ         rows_base+24(FP), R8
	MOVQ         stride+48(FP), DX
	MOVQ         weights+56(FP), SI
	VBROADCASTSD (SI), Y4
	VBROADCASTSD 8(SI), Y5
	VBROADCASTSD 16(SI), Y6
	VBROADCASTSD 24(SI), Y7
	ROWS
	XORQ         AX, AX

loop:
	VMOVUPD (DI)(AX*8), Y0
	VMOVUPD 32(DI)(AX*8), Y1
	ADD(R8, Y4)
	ADD(R9, Y5)
	ADD(R10, Y6)
	ADD(R11, Y7)
	VMOVUPD Y0, (DI)(AX*8)
	VMOVUPD Y1, 32(DI)(AX*8)
	ADDQ    $8, AX
	CMPQ    AX, CX
	JLT     loop
	VZEROUPPER
	RET
