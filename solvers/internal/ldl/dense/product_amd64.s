//go:build !purego

#include "textflag.h"

// These subtract WLᵀ from a strip of columns of C, a tile of rows at a time, with
// the tile's sums in registers. They round the rows up to whole registers.
//
// DI and SI are the tile's top in C and in W, and CX counts the rows left. DX is L.
// R8 and R9 are the strides of W and L in bytes, and R12 that of C in elements. R10 is
// the depth, which R11 counts down while AX and BX cross W and L.

#define ARGUMENTS \
	MOVQ c+0(FP), DI;        \
	MOVQ w+8(FP), SI;        \
	MOVQ l+16(FP), DX;       \
	MOVQ wStride+24(FP), R8; \
	MOVQ lStride+32(FP), R9; \
	MOVQ rows+40(FP), CX;    \
	MOVQ depth+48(FP), R10;  \
	SHLQ $3, R8;             \
	SHLQ $3, R9

#define BEGIN MOVQ SI, AX; MOVQ DX, BX; MOVQ R10, R11
#define REPEAT(loop) ADDQ R8, AX; ADDQ R9, BX; DECQ R11; JNZ loop
#define DESCEND(rows) ADDQ $(8*rows), DI; ADDQ $(8*rows), SI; SUBQ $rows, CX

// A tile is one, two or three registers high. Each macro below handles one column,
// whose sums are in a, b and c. W0 to W2 hold the tile's part of a column of W.
#define LOAD1 VMOVUPD (AX), W0
#define LOAD2 LOAD1; VMOVUPD BYTES(AX), W1
#define LOAD3 LOAD2; VMOVUPD (2*BYTES)(AX), W2

#define ZERO1(j, a, b, c) XOR a, a, a
#define ZERO2(j, a, b, c) ZERO1(j, a, b, c); XOR b, b, b
#define ZERO3(j, a, b, c) ZERO2(j, a, b, c); XOR c, c, c

#define ADD1(j, a, b, c) VBROADCASTSD (8*j)(BX), TEMP; VFNMADD231PD W0, TEMP, a
#define ADD2(j, a, b, c) ADD1(j, a, b, c); VFNMADD231PD W1, TEMP, b
#define ADD3(j, a, b, c) ADD2(j, a, b, c); VFNMADD231PD W2, TEMP, c

#define PUT(at, a) VADDPD at(AX), a, a; VMOVUPD a, at(AX)
#define STORE1(j, a, b, c) PUT(0, a); LEAQ (AX)(R12*8), AX
#define STORE2(j, a, b, c) PUT(BYTES, b); STORE1(j, a, b, c)
#define STORE3(j, a, b, c) PUT((2*BYTES), c); STORE2(j, a, b, c)

#define TILE(loop, ZERO, LOAD, ADD, STORE) \
	BEGIN;        \
	EACH(ZERO);   \
loop:                 \
	LOAD;         \
	EACH(ADD);    \
	REPEAT(loop); \
	MOVQ DI, AX;  \
	EACH(STORE)

// STRIP takes tall tiles while it can, for registers of the given number of lanes.
#define STRIP(lanes) \
tall:                                               \
	CMPQ CX, $(2*lanes);                        \
	JLE  middle;                                \
	TILE(tallLoop, ZERO3, LOAD3, ADD3, STORE3); \
	DESCEND((3*lanes));                         \
	JMP  tall;                                  \
middle:                                             \
	CMPQ CX, $lanes;                            \
	JLE  short;                                 \
	TILE(midLoop, ZERO2, LOAD2, ADD2, STORE2);  \
	JMP  done;                                  \
short:                                              \
	CMPQ CX, $0;                                \
	JLE  done;                                  \
	TILE(lowLoop, ZERO1, LOAD1, ADD1, STORE1);  \
done:                                               \
	VZEROUPPER

#define BYTES 32
#define XOR VXORPD
#define W0 Y12
#define W1 Y13
#define W2 Y14
#define TEMP Y15
#define EACH(DO) DO(0, Y0, Y1, Y2); DO(1, Y3, Y4, Y5); DO(2, Y6, Y7, Y8); DO(3, Y9, Y10, Y11)

// func stripAVX2(c, w, l *float64, wStride, lStride, rows, depth, cStride int)
TEXT ·stripAVX2(SB), NOSPLIT, $0-64
	ARGUMENTS
	MOVQ cStride+56(FP), R12
	STRIP(4)
	RET

#undef BYTES
#undef XOR
#undef W0
#undef W1
#undef W2
#undef TEMP
#undef EACH

#define BYTES 64
#define XOR VPXORQ
#define W0 Z24
#define W1 Z25
#define W2 Z26
#define TEMP Z27
#define EACH(DO) \
	DO(0, Z0, Z1, Z2); DO(1, Z3, Z4, Z5); DO(2, Z6, Z7, Z8); DO(3, Z9, Z10, Z11); \
	DO(4, Z12, Z13, Z14); DO(5, Z15, Z16, Z17); DO(6, Z18, Z19, Z20); DO(7, Z21, Z22, Z23)

// func stripAVX512(c, w, l *float64, wStride, lStride, rows, depth, cStride int)
TEXT ·stripAVX512(SB), NOSPLIT, $0-64
	ARGUMENTS
	MOVQ cStride+56(FP), R12
	STRIP(8)
	RET

// A single column has tiles of 32 or 8 rows, and starts its sums from C.
#define GET(at, a) VMOVUPD at(DI), a
#define SUBTRACT(at, a) VFNMADD231PD at(AX), Y15, a
#define SET(at, a) VMOVUPD a, at(DI)
#define ROWS8(DO) DO(0, Y0); DO(32, Y1)
#define ROWS32(DO) ROWS8(DO); DO(64, Y2); DO(96, Y3); DO(128, Y4); DO(160, Y5); DO(192, Y6); DO(224, Y7)

#define COLUMN(loop, ROWS) \
	BEGIN;                  \
	ROWS(GET);              \
loop:                           \
	VBROADCASTSD (BX), Y15; \
	ROWS(SUBTRACT);         \
	REPEAT(loop);           \
	ROWS(SET)

// func columnAVX2(c, w, l *float64, wStride, lStride, rows, depth int)
TEXT ·columnAVX2(SB), NOSPLIT, $0-56
	ARGUMENTS

tall:
	CMPQ CX, $24
	JLE  short
	COLUMN(tallLoop, ROWS32)
	DESCEND(32)
	JMP  tall

short:
	CMPQ CX, $0
	JLE  done
	COLUMN(lowLoop, ROWS8)
	DESCEND(8)
	JMP  short

done:
	VZEROUPPER
	RET

// func detectAVX512() bool
TEXT ·detectAVX512(SB), NOSPLIT, $0-1
	MOVL  $7, AX
	XORL  CX, CX
	CPUID
	XORL  CX, CX
	XGETBV
	ANDL  $0xe0, AX    // the system saves the mask and ZMM registers
	ANDL  $0x10000, BX // AVX-512F
	ORL   BX, AX
	CMPL  AX, $0x100e0
	SETEQ ret+0(FP)
	RET
