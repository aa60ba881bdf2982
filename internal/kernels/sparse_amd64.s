//go:build !purego

#include "textflag.h"

// Both routines walk rows: DI points at the row's own number (its product, or
// its weight), R8 at its start, and CX counts the rows left. Within a row, AX
// runs to BX over the indices at SI and the values at DX. DX is 0 when all
// values are 1. R9 is the dense vector. Scalar loads beat VGATHER on AMD CPUs.
//
// Indices and values are prefetched 256 entries ahead, because the scattered accesses
// keep the hardware from doing so in time. A prefetch past the end does not fault.

// ROW sets AX and BX to the row's entries, and R14 to the end of its groups of four.
#define ROW \
	MOVQ (R8), AX;  \
	MOVQ 8(R8), BX; \
	LEAQ -3(BX), R14

#define NEXTROW \
	ADDQ $8, DI; \
	ADDQ $8, R8; \
	DECQ CX

#define INDICES \
	PREFETCHT0 1024(SI)(AX*4);   \
	MOVL       (SI)(AX*4), R10;  \
	MOVL       4(SI)(AX*4), R11; \
	MOVL       8(SI)(AX*4), R12; \
	MOVL       12(SI)(AX*4), R13

#define PREFETCHVALUES PREFETCHT0 2048(DX)(AX*8)

// func sparseMulAVX2(dst []float64, start []int, index []int32, value, x []float64)
TEXT ·sparseMulAVX2(SB), NOSPLIT, $0-120
	MOVQ  dst_base+0(FP), DI
	MOVQ  dst_len+8(FP), CX
	MOVQ  start_base+24(FP), R8
	MOVQ  index_base+48(FP), SI
	MOVQ  value_base+72(FP), DX
	MOVQ  x_base+96(FP), R9
	TESTQ CX, CX
	JZ    done

row:
	ROW
	VXORPD X0, X0, X0
	VXORPD X1, X1, X1

four:
	CMPQ        AX, R14
	JGE         one
	INDICES
	VMOVSD      (R9)(R10*8), X2
	VMOVHPD     (R9)(R11*8), X2, X2
	VMOVSD      (R9)(R12*8), X3
	VMOVHPD     (R9)(R13*8), X3, X3
	ADDQ        $4, AX
	TESTQ       DX, DX
	JZ          fourones
	PREFETCHVALUES
	VFMADD231PD -32(DX)(AX*8), X2, X0
	VFMADD231PD -16(DX)(AX*8), X3, X1
	JMP         four

fourones:
	VADDPD X2, X0, X0
	VADDPD X3, X1, X1
	JMP    four

one:
	CMPQ   AX, BX
	JGE    store
	MOVL   (SI)(AX*4), R10
	VMOVSD (R9)(R10*8), X2
	TESTQ  DX, DX
	JZ     add
	VMULSD (DX)(AX*8), X2, X2

add:
	VADDSD X2, X0, X0
	INCQ   AX
	JMP    one

store:
	VADDPD    X1, X0, X0
	VUNPCKHPD X0, X0, X1
	VADDSD    X1, X0, X0
	VMOVSD    X0, (DI)
	NEXTROW
	JNZ       row

done:
	RET

// SCATTER adds the weight in X0, times the value at offset, to element R.
#define SCATTER(offset, R) \
	VMOVSD      (R9)(R*8), X1;            \
	VFMADD231SD offset(DX)(AX*8), X0, X1; \
	VMOVSD      X1, (R9)(R*8)

#define SCATTERONE(R) \
	VADDSD (R9)(R*8), X0, X1; \
	VMOVSD X1, (R9)(R*8)

// func sparseTransAVX2(weight []float64, start []int, index []int32, value, dst []float64)
TEXT ·sparseTransAVX2(SB), NOSPLIT, $0-120
	MOVQ  weight_base+0(FP), DI
	MOVQ  weight_len+8(FP), CX
	MOVQ  start_base+24(FP), R8
	MOVQ  index_base+48(FP), SI
	MOVQ  value_base+72(FP), DX
	MOVQ  dst_base+96(FP), R9
	TESTQ CX, CX
	JZ    done

row:
	ROW
	VMOVSD (DI), X0
	TESTQ  DX, DX
	JZ     fourones

four:
	CMPQ AX, R14
	JGE  one
	INDICES
	PREFETCHVALUES
	SCATTER(0, R10)
	SCATTER(8, R11)
	SCATTER(16, R12)
	SCATTER(24, R13)
	ADDQ $4, AX
	JMP  four

one:
	CMPQ AX, BX
	JGE  next
	MOVL (SI)(AX*4), R10
	SCATTER(0, R10)
	INCQ AX
	JMP  one

fourones:
	CMPQ AX, R14
	JGE  oneone
	INDICES
	SCATTERONE(R10)
	SCATTERONE(R11)
	SCATTERONE(R12)
	SCATTERONE(R13)
	ADDQ $4, AX
	JMP  fourones

oneone:
	CMPQ AX, BX
	JGE  next
	MOVL (SI)(AX*4), R10
	SCATTERONE(R10)
	INCQ AX
	JMP  oneone

next:
	NEXTROW
	JNZ row

done:
	RET
