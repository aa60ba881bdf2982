//go:build !purego

#include "textflag.h"

DATA expTable<>+0(SB)/8, $(-746.0) // lowest
DATA expTable<>+8(SB)/8, $(710.0) // highest
DATA expTable<>+16(SB)/8, $(1.4426950408889634) // log₂e
DATA expTable<>+24(SB)/8, $(6.93147180369123816490e-01) // ln 2, leading bits
DATA expTable<>+32(SB)/8, $(1.90821492927058770002e-10) // ln 2, the rest
DATA expTable<>+40(SB)/8, $(1.6059043836821613e-10) // 1/13!
DATA expTable<>+48(SB)/8, $(2.08767569878681e-09) // 1/12!
DATA expTable<>+56(SB)/8, $(2.505210838544172e-08) // 1/11!
DATA expTable<>+64(SB)/8, $(2.755731922398589e-07) // 1/10!
DATA expTable<>+72(SB)/8, $(2.7557319223985893e-06) // 1/9!
DATA expTable<>+80(SB)/8, $(2.48015873015873e-05) // 1/8!
DATA expTable<>+88(SB)/8, $(0.0001984126984126984) // 1/7!
DATA expTable<>+96(SB)/8, $(0.001388888888888889) // 1/6!
DATA expTable<>+104(SB)/8, $(0.008333333333333333) // 1/5!
DATA expTable<>+112(SB)/8, $(0.041666666666666664) // 1/4!
DATA expTable<>+120(SB)/8, $(0.16666666666666666) // 1/3!
DATA expTable<>+128(SB)/8, $(0.5) // 1/2!
DATA expTable<>+136(SB)/8, $(1.0) // 1/1! and 1/0!
GLOBL expTable<>(SB), RODATA|NOPTR, $144

// HORNER takes one step of the polynomial in Y0, whose value so far is in Y2.
#define HORNER(offset) \
	VBROADCASTSD expTable<>+offset(SB), Y3; \
	VFMADD213PD  Y3, Y0, Y2

// SCALE multiplies Y2 by 2^k, for the four 32-bit integers k in X.
#define SCALE(X) \
	VPMOVSXDQ X, Y3;       \
	VPSLLQ    $52, Y3, Y3; \
	VPADDQ    Y13, Y3, Y3; \
	VMULPD    Y3, Y2, Y2

// func expAVX2(x []float64)
// len(x) is a positive multiple of 4. With x = k·ln 2 + r and |r| ≤ ½ln 2,
// eˣ = 2ᵏeʳ, and Taylor's series to degree 13 gives eʳ to rounding.
TEXT ·expAVX2(SB), NOSPLIT, $0-24
	MOVQ         x_base+0(FP), SI
	MOVQ         x_len+8(FP), CX
	VBROADCASTSD expTable<>+0(SB), Y8
	VBROADCASTSD expTable<>+8(SB), Y9
	VBROADCASTSD expTable<>+16(SB), Y10
	VBROADCASTSD expTable<>+24(SB), Y11
	VBROADCASTSD expTable<>+32(SB), Y12
	VBROADCASTSD expTable<>+136(SB), Y13

loop:
	// This order of operands lets NaN through the clamp.
	VMAXPD (SI), Y8, Y0
	VMINPD Y0, Y9, Y0

	VMULPD       Y10, Y0, Y1
	VCVTPD2DQY   Y1, X4
	VCVTDQ2PD    X4, Y1
	VFNMADD231PD Y11, Y1, Y0
	VFNMADD231PD Y12, Y1, Y0

	VBROADCASTSD expTable<>+40(SB), Y2
	HORNER(48)
	HORNER(56)
	HORNER(64)
	HORNER(72)
	HORNER(80)
	HORNER(88)
	HORNER(96)
	HORNER(104)
	HORNER(112)
	HORNER(120)
	HORNER(128)
	HORNER(136)
	HORNER(136)

	// Scaling in two halves reaches the subnormal numbers, and overflows to +Inf.
	VPSRAD $1, X4, X5
	VPSUBD X5, X4, X4
	SCALE(X4)
	SCALE(X5)

	VMOVUPD Y2, (SI)
	ADDQ    $32, SI
	SUBQ    $4, CX
	JGT     loop
	VZEROUPPER
	RET
