//go:build !purego

#include "textflag.h"
#include "go_asm.h"

// EACH sets the column at DI to OP of those at SI and DX, and goes on to the next instruction.
// The pointers are past the columns' ends, and AX rises to 0.
#define EACH(label, OP) \
label:                              \
	VMOVUPD (SI)(AX*1), Y0;     \
	VMOVUPD 32(SI)(AX*1), Y1;   \
	OP((DX)(AX*1), Y0);         \
	OP(32(DX)(AX*1), Y1);       \
	VMOVUPD Y0, (DI)(AX*1);     \
	VMOVUPD Y1, 32(DI)(AX*1);   \
	ADDQ    $64, AX;            \
	JNZ     label;              \
	JMP     next

#define ADD(b, a) VADDPD b, a, a
#define SUB(b, a) VSUBPD b, a, a
#define MUL(b, a) VMULPD b, a, a
#define DIV(b, a) VDIVPD b, a, a
#define NEG(b, a) VXORPD Y13, a, a
#define ABS(b, a) VANDNPD a, Y13, a
#define SQUARE(b, a) VMULPD a, a, a
#define RECIP(b, a) VDIVPD a, Y14, a

// MULZERO clears a product that is NaN, if a factor is 0.
#define MULZERO(b, a) \
	VCMPPD  $0, b, Y12, Y2; \
	VCMPPD  $0, a, Y12, Y3; \
	VMULPD  b, a, a;        \
	VORPD   Y3, Y2, Y2;     \
	VCMPPD  $3, a, a, Y3;   \
	VANDPD  Y3, Y2, Y2;     \
	VANDNPD a, Y2, a

#define COLUMN(field, pointer) \
	MOVWQZX field(R8), pointer; \
	IMULQ   R10, pointer;       \
	ADDQ    R9, pointer

#define CASE(op, label) \
	CMPB BX, $op; \
	JEQ  label

// func arithmeticAVX2(code []instruction, frame *float64, width int) int
TEXT ·arithmeticAVX2(SB), NOSPLIT, $0-48
	MOVQ     code_base+0(FP), R8
	MOVQ     frame+24(FP), R9
	MOVQ     width+32(FP), R10
	SHLQ     $3, R10
	ADDQ     R10, R9
	VXORPD   Y12, Y12, Y12
	VPCMPEQQ Y13, Y13, Y13
	VPSLLQ   $54, Y13, Y14
	VPSRLQ   $2, Y14, Y14 // 1
	VPSLLQ   $63, Y13, Y13 // the sign
	XORQ     CX, CX
	JMP      fetch

next:
	ADDQ $instruction__size, R8
	INCQ CX

fetch:
	CMPQ    CX, code_len+8(FP)
	JGE     done
	MOVBLZX instruction_op(R8), BX
	COLUMN(instruction_dst, DI)
	COLUMN(instruction_a, SI)
	COLUMN(instruction_b, DX)
	MOVQ    R10, AX
	NEGQ    AX
	CASE(const_opMul, mul)
	CASE(const_opAdd, add)
	CASE(const_opSub, sub)
	CASE(const_opMulZero, mulZero)
	CASE(const_opSquare, square)
	CASE(const_opNeg, neg)
	CASE(const_opDiv, div)
	CASE(const_opRecip, recip)
	CASE(const_opAbs, abs)

done:
	MOVQ CX, ret+40(FP)
	VZEROUPPER
	RET

	EACH(mul, MUL)
	EACH(add, ADD)
	EACH(sub, SUB)
	EACH(mulZero, MULZERO)
	EACH(square, SQUARE)
	EACH(neg, NEG)
	EACH(div, DIV)
	EACH(recip, RECIP)
	EACH(abs, ABS)
