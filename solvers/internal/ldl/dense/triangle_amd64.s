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

// func eliminateAVX2(w []float64, a *float64, stride int, r float64)
// SI and DI point past w and past a column, and CX and AX rise to 0. Groups are
// counted from the bottom, so each load meets one whole store of the last pivot.
TEXT ·eliminateAVX2(SB), NOSPLIT, $0-48
	MOVQ         w_base+0(FP), SI
	MOVQ         w_len+8(FP), CX
	MOVQ         a+24(FP), DI
	MOVQ         stride+32(FP), R8
	VBROADCASTSD r+40(FP), Y15
	LEAQ         (SI)(CX*8), SI
	LEAQ         (DI)(CX*8), DI
	NEGQ         CX

column:
	VBROADCASTSD (SI)(CX*8), Y0
	VMULPD       Y15, Y0, Y0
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
