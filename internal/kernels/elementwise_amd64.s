//go:build !purego

#include "textflag.h"

// EACH sets dst to OP of x and y. len(dst) is a positive multiple of 8.
#define EACH(OP) \
	MOVQ    dst_base+0(FP), DI; \
	MOVQ    dst_len+8(FP), CX;  \
	MOVQ    x_base+24(FP), SI;  \
	MOVQ    y_base+48(FP), DX;  \
	XORQ    AX, AX;             \
loop:                               \
	VMOVUPD (SI)(AX*8), Y0;     \
	VMOVUPD 32(SI)(AX*8), Y1;   \
	OP((DX)(AX*8), Y0);         \
	OP(32(DX)(AX*8), Y1);       \
	VMOVUPD Y0, (DI)(AX*8);     \
	VMOVUPD Y1, 32(DI)(AX*8);   \
	ADDQ    $8, AX;             \
	CMPQ    AX, CX;             \
	JLT     loop;               \
	VZEROUPPER

#define ADD(y, x) VADDPD y, x, x
#define SUB(y, x) VSUBPD y, x, x
#define MUL(y, x) VMULPD y, x, x
#define DIV(y, x) VDIVPD y, x, x
#define SQRT(y, x) VSQRTPD x, x

// func addAVX2(dst, x, y []float64)
TEXT ·addAVX2(SB), NOSPLIT, $0-72
	EACH(ADD)
	RET

// func subAVX2(dst, x, y []float64)
TEXT ·subAVX2(SB), NOSPLIT, $0-72
	EACH(SUB)
	RET

// func mulAVX2(dst, x, y []float64)
TEXT ·mulAVX2(SB), NOSPLIT, $0-72
	EACH(MUL)
	RET

// func divAVX2(dst, x, y []float64)
TEXT ·divAVX2(SB), NOSPLIT, $0-72
	EACH(DIV)
	RET

// func sqrtAVX2(dst, x, y []float64)
TEXT ·sqrtAVX2(SB), NOSPLIT, $0-72
	EACH(SQRT)
	RET
