//go:build !purego

#include "textflag.h"

// In these AX runs over the CX elements: four at a time up to BX, and then singly.
#define COUNT \
	XORQ AX, AX; \
	MOVQ CX, BX; \
	ANDQ $-4, BX

// FOUR_COLUMNS points DI at y, R8 to R11 at the columns of A, and SI at s.
#define FOUR_COLUMNS \
	MOVQ y_base+0(FP), DI;  \
	MOVQ y_len+8(FP), CX;   \
	MOVQ a_base+24(FP), R8; \
	MOVQ stride+48(FP), DX; \
	MOVQ s+56(FP), SI;      \
	LEAQ (R8)(DX*8), R9;    \
	LEAQ (R9)(DX*8), R10;   \
	LEAQ (R10)(DX*8), R11;  \
	COUNT

// A solve reads the factor once from end to end, but four short columns at a time,
// which the processor does not see as a stream. FETCH keeps R12 ahead of it.
#define AHEAD 2048
#define FETCH(step) PREFETCHT0 (R12); PREFETCHT0 64(R12); ADDQ $step, R12

#define NO_SIGN(mask) VPCMPEQQ mask, mask, mask; VPSRLQ $1, mask, mask

// EIGHT takes in the elements from AX on. Y0 and Y1 are maxima, and Y2 marks NaNs.
#define EIGHT \
	VANDPD (SI)(AX*8), Y15, Y3;   \
	VANDPD 32(SI)(AX*8), Y15, Y4; \
	VMAXPD Y3, Y0, Y0;            \
	VMAXPD Y4, Y1, Y1;            \
	VCMPPD $3, Y3, Y4, Y3;        \
	VORPD  Y3, Y2, Y2

// func maxAbsAVX2(x []float64) float64
// There must be 8 elements or more. The last 8 may overlap those before.
TEXT ·maxAbsAVX2(SB), NOSPLIT, $0-32
	MOVQ   x_base+0(FP), SI
	MOVQ   x_len+8(FP), CX
	SUBQ   $8, CX
	XORQ   AX, AX
	NO_SIGN(Y15)
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2

loop:
	EIGHT
	ADDQ $8, AX
	CMPQ AX, CX
	JLT  loop
	MOVQ CX, AX
	EIGHT

	VMAXPD       Y1, Y0, Y0
	VEXTRACTF128 $1, Y0, X1
	VMAXPD       X1, X0, X0
	VUNPCKHPD    X0, X0, X1
	VMAXSD       X1, X0, X0
	VTESTPD      Y2, Y2
	JZ           done
	VMOVAPD      X15, X0 // a NaN

done:
	VMOVSD X0, ret+24(FP)
	VZEROUPPER
	RET

// func scaleAVX2(l, magnitude, w []float64, r float64)
TEXT ·scaleAVX2(SB), NOSPLIT, $0-80
	MOVQ         l_base+0(FP), DI
	MOVQ         l_len+8(FP), CX
	MOVQ         magnitude_base+24(FP), DX
	MOVQ         w_base+48(FP), SI
	VBROADCASTSD r+72(FP), Y14
	NO_SIGN(Y15)
	COUNT

four:
	CMPQ    AX, BX
	JGE     one
	VMOVUPD (SI)(AX*8), Y0
	VMULPD  Y0, Y14, Y1
	VMOVUPD Y1, (DI)(AX*8)
	VMULPD  Y0, Y1, Y1
	VANDPD  Y15, Y1, Y1
	VADDPD  (DX)(AX*8), Y1, Y1
	VMOVUPD Y1, (DX)(AX*8)
	ADDQ    $4, AX
	JMP     four

one:
	CMPQ   AX, CX
	JGE    done
	VMOVSD (SI)(AX*8), X0
	VMULSD X0, X14, X1
	VMOVSD X1, (DI)(AX*8)
	VMULSD X0, X1, X1
	VANDPD X15, X1, X1
	VADDSD (DX)(AX*8), X1, X1
	VMOVSD X1, (DX)(AX*8)
	INCQ   AX
	JMP    one

done:
	VZEROUPPER
	RET

// func subtractFourAVX2(y, a []float64, stride int, s *[4]float64)
TEXT ·subtractFourAVX2(SB), NOSPLIT, $0-64
	FOUR_COLUMNS
	VBROADCASTSD (SI), Y0
	VBROADCASTSD 8(SI), Y1
	VBROADCASTSD 16(SI), Y2
	VBROADCASTSD 24(SI), Y3
	LEAQ         AHEAD(R11)(DX*8), R12

four:
	CMPQ         AX, BX
	JGE          one
	FETCH(128)
	VMOVUPD      (DI)(AX*8), Y4
	VFNMADD231PD (R8)(AX*8), Y0, Y4
	VFNMADD231PD (R9)(AX*8), Y1, Y4
	VFNMADD231PD (R10)(AX*8), Y2, Y4
	VFNMADD231PD (R11)(AX*8), Y3, Y4
	VMOVUPD      Y4, (DI)(AX*8)
	ADDQ         $4, AX
	JMP          four

one:
	CMPQ         AX, CX
	JGE          done
	VMOVSD       (DI)(AX*8), X4
	VFNMADD231SD (R8)(AX*8), X0, X4
	VFNMADD231SD (R9)(AX*8), X1, X4
	VFNMADD231SD (R10)(AX*8), X2, X4
	VFNMADD231SD (R11)(AX*8), X3, X4
	VMOVSD       X4, (DI)(AX*8)
	INCQ         AX
	JMP          one

done:
	VZEROUPPER
	RET

// func dotFourAVX2(y, a []float64, stride int, s *[4]float64)
TEXT ·dotFourAVX2(SB), NOSPLIT, $0-64
	FOUR_COLUMNS
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3
	LEAQ   -AHEAD(R8), R12

four:
	CMPQ         AX, BX
	JGE          fold
	FETCH(-128)
	VMOVUPD      (DI)(AX*8), Y4
	VFNMADD231PD (R8)(AX*8), Y4, Y0
	VFNMADD231PD (R9)(AX*8), Y4, Y1
	VFNMADD231PD (R10)(AX*8), Y4, Y2
	VFNMADD231PD (R11)(AX*8), Y4, Y3
	ADDQ         $4, AX
	JMP          four

fold:
	// X0 takes the sums of the first two columns, and X2 those of the others.
	VHADDPD      Y1, Y0, Y0
	VHADDPD      Y3, Y2, Y2
	VEXTRACTF128 $1, Y0, X1
	VEXTRACTF128 $1, Y2, X3
	VADDPD       X1, X0, X0
	VADDPD       X3, X2, X2

one:
	CMPQ         AX, CX
	JGE          done
	VMOVDDUP     (DI)(AX*8), X4
	VMOVSD       (R8)(AX*8), X1
	VMOVHPD      (R9)(AX*8), X1, X1
	VMOVSD       (R10)(AX*8), X3
	VMOVHPD      (R11)(AX*8), X3, X3
	VFNMADD231PD X1, X4, X0
	VFNMADD231PD X3, X4, X2
	INCQ         AX
	JMP          one

done:
	VADDPD  (SI), X0, X0
	VADDPD  16(SI), X2, X2
	VMOVUPD X0, (SI)
	VMOVUPD X2, 16(SI)
	VZEROUPPER
	RET
