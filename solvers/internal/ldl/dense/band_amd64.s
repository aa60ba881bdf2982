//go:build !purego

#include "textflag.h"

// Entry r of below keeps the lanes from r on.
DATA below<>+0(SB)/8, $0
DATA below<>+8(SB)/8, $0
DATA below<>+16(SB)/8, $0
DATA below<>+24(SB)/8, $-1
DATA below<>+32(SB)/8, $-1
DATA below<>+40(SB)/8, $-1
DATA below<>+48(SB)/8, $-1
GLOBL below<>(SB), RODATA|NOPTR, $56

// These are 1, roundoff, tiny and the greatest finite number.
DATA limits<>+0(SB)/8, $0x3ff0000000000000
DATA limits<>+8(SB)/8, $0x3cf0000000000000
DATA limits<>+16(SB)/8, $0x03f0000000000000
DATA limits<>+24(SB)/8, $0x7fefffffffffffff
GLOBL limits<>(SB), RODATA|NOPTR, $32

// In all three, SI points to row 0 of column CX, R8 is the stride in bytes, and DX is the
// column's end. BEGIN sets them for the column in CX.
#define BEGIN \
	MOVQ  a+0(FP), SI;       \
	MOVQ  stride+8(FP), R8;  \
	MOVQ  end+32(FP), R10;   \
	SHLQ  $3, R8;            \
	MOVQ  CX, AX;            \
	IMULQ R8, AX;            \
	ADDQ  AX, SI

// HEAD sets BX to the first row of the vector that has row CX + 1, and Y1 to that vector
// of the column, with zeros above.
#define HEAD \
	LEAQ    1(CX), BX;          \
	MOVQ    BX, AX;             \
	ANDQ    $-4, BX;            \
	SUBQ    BX, AX;             \
	NEGQ    AX;                 \
	LEAQ    below<>+24(SB), DI; \
	VMOVUPD (DI)(AX*8), Y1;     \
	VANDPD  (SI)(BX*8), Y1, Y1

// func eliminateBandAVX2(a *float64, stride, first, last int, end *int32, magnitude, inverse *float64, threshold float64) int
// The updates spoil what lies above the diagonal in the vector that crosses it.
TEXT ·eliminateBandAVX2(SB), NOSPLIT, $0-72
	MOVQ         first+16(FP), CX
	BEGIN
	MOVQ         magnitude+40(FP), R11
	MOVQ         inverse+48(FP), R12
	VBROADCASTSD threshold+56(FP), Y13
	VPCMPEQQ     Y14, Y14, Y14
	VPSRLQ       $1, Y14, Y14
	VBROADCASTSD limits<>+0(SB), Y12

pivot:
	MOVL         (R10)(CX*4), DX
	VBROADCASTSD (SI)(CX*8), Y0
	VDIVPD       Y0, Y12, Y15
	VANDPD       Y14, Y0, Y0
	VMOVSD       (R11)(CX*8), X2
	VMULSD       limits<>+8(SB), X2, X2
	VADDSD       limits<>+16(SB), X2, X2
	VUCOMISD     X2, X0
	JLS          done
	VUCOMISD     limits<>+24(SB), X0
	JHI          done
	LEAQ         1(CX), R13
	CMPQ         R13, DX
	JGE          taken
	HEAD
	MOVQ         BX, AX

test:
	VANDPD    Y14, Y1, Y1
	VMULPD    Y13, Y1, Y1
	VCMPPD    $6, Y0, Y1, Y1 // not at most, which a NaN is too
	VMOVMSKPD Y1, DI
	TESTL     DI, DI
	JNZ       done
	ADDQ      $4, AX
	VMOVUPD   (SI)(AX*8), Y1
	CMPQ      AX, DX
	JLT       test
	MOVQ      SI, DI

column:
	ADDQ         R8, DI
	VBROADCASTSD (SI)(R13*8), Y2
	VMULPD       Y15, Y2, Y2
	MOVQ         R13, AX
	ANDQ         $-4, AX

update:
	VMOVUPD      (DI)(AX*8), Y1
	VFNMADD231PD (SI)(AX*8), Y2, Y1
	VMOVUPD      Y1, (DI)(AX*8)
	ADDQ         $4, AX
	CMPQ         AX, DX
	JLT          update
	INCQ         R13
	CMPQ         R13, DX
	JLT          column

scale:
	VMOVUPD (SI)(BX*8), Y1
	VMULPD  Y15, Y1, Y2
	VMOVUPD Y2, (SI)(BX*8)
	VMULPD  Y2, Y1, Y1
	VANDPD  Y14, Y1, Y1
	VADDPD  (R11)(BX*8), Y1, Y1
	VMOVUPD Y1, (R11)(BX*8)
	ADDQ    $4, BX
	CMPQ    BX, DX
	JLT     scale

taken:
	VMOVSD X15, (R12)(CX*8)
	ADDQ   R8, SI
	INCQ   CX
	CMPQ   CX, last+24(FP)
	JLT    pivot

done:
	MOVQ CX, ret+64(FP)
	VZEROUPPER
	RET

// func forwardBandAVX2(a *float64, stride, first, last int, end *int32, x *float64)
TEXT ·forwardBandAVX2(SB), NOSPLIT, $0-48
	MOVQ first+16(FP), CX
	BEGIN
	MOVQ x+40(FP), R11

column:
	MOVL         (R10)(CX*4), DX
	VBROADCASTSD (R11)(CX*8), Y0
	HEAD

update:
	VFNMADD213PD (R11)(BX*8), Y0, Y1
	VMOVUPD      Y1, (R11)(BX*8)
	ADDQ         $4, BX
	VMOVUPD      (SI)(BX*8), Y1
	CMPQ         BX, DX
	JLT          update
	ADDQ         R8, SI
	INCQ         CX
	CMPQ         CX, last+24(FP)
	JLT          column
	VZEROUPPER
	RET

// func backwardBandAVX2(a *float64, stride, first, last int, end *int32, x *float64)
// The nearest unknown is the last to be ready, so its term comes last. A vector of those
// that were stored one by one could not be loaded without a wait.
TEXT ·backwardBandAVX2(SB), NOSPLIT, $0-48
	MOVQ last+24(FP), CX
	DECQ CX
	BEGIN
	MOVQ x+40(FP), R11

row:
	MOVL   (R10)(CX*4), DX
	VMOVSD (R11)(CX*8), X0
	LEAQ   8(CX), BX
	CMPQ   DX, BX
	JLE    near
	VXORPD Y1, Y1, Y1

far:
	VMOVUPD      -32(SI)(DX*8), Y2
	VFNMADD231PD -32(R11)(DX*8), Y2, Y1
	SUBQ         $4, DX
	CMPQ         DX, BX
	JGT          far
	VEXTRACTF128 $1, Y1, X2
	VADDPD       X2, X1, X1
	VUNPCKHPD    X1, X1, X2
	VADDSD       X2, X1, X1
	VADDSD       X1, X0, X0
	JMP          near

term:
	VMOVSD       (SI)(DX*8), X2
	VFNMADD231SD (R11)(DX*8), X2, X0

near:
	DECQ   DX
	CMPQ   DX, CX
	JGT    term
	VMOVSD X0, (R11)(CX*8)
	SUBQ   R8, SI
	DECQ   CX
	CMPQ   CX, first+16(FP)
	JGE    row
	VZEROUPPER
	RET
