//go:build !purego

#include "textflag.h"

// ADD_ONE adds element AX+i of the packed column, at SI, to its row of the column at R9.
#define ADD_ONE(i) \
	MOVL   (4*i)(DX)(AX*4), R10;    \
	VMOVSD (8*i)(SI)(AX*8), X0;     \
	VADDSD (R9)(R10*8), X0, X0;     \
	VMOVSD X0, (R9)(R10*8)

// func extendAddAVX2(a *float64, stride int, places []int32, packed *float64)
// DX and SI point past the places and the packed column, and AX rises to 0. Every
// column ends with the same groups of four, so their branches are easy to predict.
TEXT ·extendAddAVX2(SB), NOSPLIT, $0-48
	MOVQ a+0(FP), DI
	MOVQ stride+8(FP), R8
	MOVQ places_base+16(FP), DX
	MOVQ places_len+24(FP), CX
	MOVQ packed+40(FP), SI
	LEAQ (DX)(CX*4), DX

column:
	LEAQ  (SI)(CX*8), SI
	MOVQ  CX, AX
	NEGQ  AX
	MOVL  (DX)(AX*4), R9
	IMULQ R8, R9
	LEAQ  (DI)(R9*8), R9

one:
	TESTQ $3, AX
	JZ    four
	ADD_ONE(0)
	INCQ  AX
	JNZ   one
	JMP   next

four:
	MOVL    (DX)(AX*4), R10
	LEAL    3(R10), R11
	CMPL    R11, 12(DX)(AX*4)
	JNE     apart
	VMOVUPD (SI)(AX*8), Y0
	VADDPD  (R9)(R10*8), Y0, Y0
	VMOVUPD Y0, (R9)(R10*8)
	ADDQ    $4, AX
	JNZ     four
	JMP     next

apart:
	ADD_ONE(0)
	ADD_ONE(1)
	ADD_ONE(2)
	ADD_ONE(3)
	ADDQ $4, AX
	JNZ  four

next:
	DECQ CX
	JNZ  column
	VZEROUPPER
	RET

// func eliminateAVX2(w []float64, a *float64, stride int, r float64, rows *int32, magnitude *float64)
// SI, DX and DI point past w, rows and a column, and CX and AX rise to 0. Groups are
// counted from the bottom, so each load meets one whole store of the last pivot.
TEXT ·eliminateAVX2(SB), NOSPLIT, $0-64
	MOVQ         w_base+0(FP), SI
	MOVQ         w_len+8(FP), CX
	MOVQ         a+24(FP), DI
	MOVQ         stride+32(FP), R8
	VBROADCASTSD r+40(FP), Y15
	MOVQ         rows+48(FP), DX
	MOVQ         magnitude+56(FP), R9
	VPCMPEQQ     X14, X14, X14
	VPSRLQ       $1, X14, X14
	LEAQ         (DX)(CX*4), DX
	LEAQ         (SI)(CX*8), SI
	LEAQ         (DI)(CX*8), DI
	NEGQ         CX

column:
	VBROADCASTSD (SI)(CX*8), Y2
	VMULPD       Y15, Y2, Y0
	MOVL         (DX)(CX*4), R10
	VMULSD       X2, X0, X2
	VANDPD       X14, X2, X2
	VADDSD       (R9)(R10*8), X2, X2
	VMOVSD       X2, (R9)(R10*8)
	MOVQ         CX, AX
	TESTQ        $1, AX
	JZ           two
	VMOVSD       (DI)(AX*8), X1
	VFNMADD231SD (SI)(AX*8), X0, X1
	VMOVSD       X1, (DI)(AX*8)
	INCQ         AX

two:
	TESTQ        $2, AX
	JZ           four
	VMOVUPD      (DI)(AX*8), X1
	VFNMADD231PD (SI)(AX*8), X0, X1
	VMOVUPD      X1, (DI)(AX*8)
	ADDQ         $2, AX

four:
	TESTQ AX, AX
	JZ    next

loop:
	VMOVUPD      (DI)(AX*8), Y1
	VFNMADD231PD (SI)(AX*8), Y0, Y1
	VMOVUPD      Y1, (DI)(AX*8)
	ADDQ         $4, AX
	JNZ          loop

next:
	VMOVSD X0, (SI)(CX*8)
	LEAQ   (DI)(R8*8), DI
	INCQ   CX
	JNZ    column
	VZEROUPPER
	RET

// func packAVX2(packed, a *float64, stride, n, columns int)
// It copies eight at a time, and the next column overwrites the excess.
TEXT ·packAVX2(SB), NOSPLIT, $0-40
	MOVQ packed+0(FP), DI
	MOVQ a+8(FP), SI
	MOVQ stride+16(FP), R8
	MOVQ n+24(FP), CX
	MOVQ columns+32(FP), DX

column:
	XORQ AX, AX

eight:
	VMOVUPD (SI)(AX*8), Y0
	VMOVUPD 32(SI)(AX*8), Y1
	VMOVUPD Y0, (DI)(AX*8)
	VMOVUPD Y1, 32(DI)(AX*8)
	ADDQ    $8, AX
	CMPQ    AX, CX
	JLT     eight
	LEAQ    (DI)(CX*8), DI
	LEAQ    8(SI)(R8*8), SI
	DECQ    CX
	DECQ    DX
	JNZ     column
	VZEROUPPER
	RET

// func clearAVX2(a *float64, stride, rows int)
// It clears eight columns, and rounds the rows up to eight.
TEXT ·clearAVX2(SB), NOSPLIT, $0-24
	MOVQ   a+0(FP), DI
	MOVQ   stride+8(FP), R8
	MOVQ   rows+16(FP), CX
	MOVQ   $8, DX
	VXORPD Y0, Y0, Y0

column:
	XORQ AX, AX

eight:
	VMOVUPD Y0, (DI)(AX*8)
	VMOVUPD Y0, 32(DI)(AX*8)
	ADDQ    $8, AX
	CMPQ    AX, CX
	JLT     eight
	LEAQ    (DI)(R8*8), DI
	DECQ    DX
	JNZ     column
	VZEROUPPER
	RET

// func expandAddAVX512(a *float64, stride int, places []int32, packed *float64, octets []octet)
// SI is where the packed column would start if it had all its rows, and BX is the
// octet of its diagonal. So some of the column before it lands above the diagonal.
TEXT ·expandAddAVX512(SB), NOSPLIT, $0-72
	MOVQ a+0(FP), DI
	MOVQ stride+8(FP), R8
	MOVQ places_base+16(FP), DX
	MOVQ places_len+24(FP), CX
	MOVQ packed+40(FP), SI
	MOVQ octets_base+48(FP), BX
	MOVQ octets_len+56(FP), R12
	SHLQ $4, R12
	ADDQ BX, R12

column:
	MOVL    (DX), R9
	LEAL    -8(R9), R10
	LEAQ    16(BX), R11
	CMPL    R10, (BX)
	CMOVQGE R11, BX
	IMULQ   R8, R9
	LEAQ    (DI)(R9*8), R9
	MOVQ    BX, AX

octet:
	MOVL        (AX), R10
	MOVL        4(AX), R11
	KMOVW       8(AX), K1
	VMOVUPD     (SI)(R11*8), Z0
	VEXPANDPD.Z Z0, K1, Z1
	VMOVUPD     (R9)(R10*8), Z2
	VADDPD      Z1, Z2, K1, Z2
	VMOVUPD     Z2, (R9)(R10*8)
	ADDQ        $16, AX
	CMPQ        AX, R12
	JLT         octet
	ADDQ        $4, DX
	DECQ        CX
	LEAQ        (SI)(CX*8), SI
	JNZ         column
	VZEROUPPER
	RET
