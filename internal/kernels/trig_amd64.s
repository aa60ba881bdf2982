//go:build !purego

#include "textflag.h"

DATA sinTable<>+0(SB)/8, $(0.6366197723675814) // 2/π
DATA sinTable<>+8(SB)/8, $(6755399441055744.0) // 1.5·2⁵², whose last place is 1
DATA sinTable<>+16(SB)/8, $(1.5707963267948966) // π/2, in three words
DATA sinTable<>+24(SB)/8, $(6.123233995736766e-17)
DATA sinTable<>+32(SB)/8, $(-1.4973849048591698e-33)
DATA sinTable<>+40(SB)/8, $(2.8114572543455206e-15) // 1/17!
DATA sinTable<>+48(SB)/8, $(4.779477332387385e-14) // 1/16!
DATA sinTable<>+56(SB)/8, $(-7.647163731819816e-13) // −1/15!
DATA sinTable<>+64(SB)/8, $(-1.1470745597729725e-11) // −1/14!
DATA sinTable<>+72(SB)/8, $(1.6059043836821613e-10) // 1/13!
DATA sinTable<>+80(SB)/8, $(2.08767569878681e-09) // 1/12!
DATA sinTable<>+88(SB)/8, $(-2.505210838544172e-08) // −1/11!
DATA sinTable<>+96(SB)/8, $(-2.755731922398589e-07) // −1/10!
DATA sinTable<>+104(SB)/8, $(2.7557319223985893e-06) // 1/9!
DATA sinTable<>+112(SB)/8, $(2.48015873015873e-05) // 1/8!
DATA sinTable<>+120(SB)/8, $(-0.0001984126984126984) // −1/7!
DATA sinTable<>+128(SB)/8, $(-0.001388888888888889) // −1/6!
DATA sinTable<>+136(SB)/8, $(0.008333333333333333) // 1/5!
DATA sinTable<>+144(SB)/8, $(0.041666666666666664) // 1/4!
DATA sinTable<>+152(SB)/8, $(-0.16666666666666666) // −1/3!
DATA sinTable<>+160(SB)/8, $(-0.5) // −1/2!
DATA sinTable<>+168(SB)/8, $(1.0) // 1/0!
GLOBL sinTable<>(SB), RODATA|NOPTR, $176

// HORNER takes one step of two polynomials in Y2, whose values so far are in Y3 and Y4.
#define HORNER(odd, even) \
	VBROADCASTSD sinTable<>+odd(SB), Y5;  \
	VBROADCASTSD sinTable<>+even(SB), Y6; \
	VFMADD213PD  Y5, Y2, Y3;              \
	VFMADD213PD  Y6, Y2, Y4

// func sinAVX2(dst, x []float64, quarters int)
// len(dst) is a positive multiple of 4. With x = k·π/2 + r and |r| ≤ π/4, the result is ±sin r or ±cos r,
// by the last two bits of k + quarters. Taylor's series to degree 17 give both to rounding.
TEXT ·sinAVX2(SB), NOSPLIT, $0-56
	MOVQ         dst_base+0(FP), DI
	MOVQ         dst_len+8(FP), CX
	MOVQ         x_base+24(FP), SI
	VPBROADCASTQ quarters+48(FP), Y7
	VBROADCASTSD sinTable<>+0(SB), Y8
	VBROADCASTSD sinTable<>+8(SB), Y9
	VBROADCASTSD sinTable<>+16(SB), Y10
	VBROADCASTSD sinTable<>+24(SB), Y11
	VBROADCASTSD sinTable<>+32(SB), Y12
	VBROADCASTSD sinTable<>+168(SB), Y13
	XORQ         AX, AX

loop:
	VMOVUPD      (SI)(AX*8), Y0
	VMOVAPD      Y9, Y1
	VFMADD231PD  Y8, Y0, Y1
	VSUBPD       Y9, Y1, Y2
	VFNMADD231PD Y10, Y2, Y0
	VFNMADD231PD Y11, Y2, Y0
	VFNMADD231PD Y12, Y2, Y0
	VMULPD       Y0, Y0, Y2
	VBROADCASTSD sinTable<>+40(SB), Y3
	VBROADCASTSD sinTable<>+48(SB), Y4
	HORNER(56, 64)
	HORNER(72, 80)
	HORNER(88, 96)
	HORNER(104, 112)
	HORNER(120, 128)
	HORNER(136, 144)
	HORNER(152, 160)
	VMULPD       Y2, Y3, Y3
	VFMADD213PD  Y0, Y0, Y3
	VFMADD213PD  Y13, Y2, Y4
	VPADDQ       Y7, Y1, Y1
	VPSLLQ       $63, Y1, Y2
	VBLENDVPD    Y2, Y4, Y3, Y3
	VPSRLQ       $1, Y1, Y1
	VPSLLQ       $63, Y1, Y1
	VXORPD       Y1, Y3, Y3
	VMOVUPD      Y3, (DI)(AX*8)
	ADDQ         $4, AX
	CMPQ         AX, CX
	JLT          loop
	VZEROUPPER
	RET
