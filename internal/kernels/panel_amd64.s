//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// Both routines work on a strip of BX = 4, 8 or 12 columns of the panel, that is one,
// two or three registers, and have a loop for each width.
//
// R11 runs to R12 over the rows, whose starts are at R13. Within a row, AX runs to CX
// over the indices at SI and the values at DX. R9 is the panel's strip, DI the row's
// own, and R8 the stride of both.

// JOB unpacks the panelJob at AX, for the strip that starts at column CX.
#define JOB \
	MOVQ panelJob_rows(AX), R11;   \
	MOVQ panelJob_rows+8(AX), R12; \
	LEAQ (R11)(R12*8), R12;        \
	MOVQ panelJob_start(AX), R13;  \
	MOVQ panelJob_index(AX), SI;   \
	MOVQ panelJob_value(AX), DX;   \
	MOVQ panelJob_panel(AX), R9;   \
	LEAQ (R9)(CX*8), R9;           \
	MOVQ panelJob_perRow(AX), DI;  \
	LEAQ (DI)(CX*8), DI;           \
	MOVQ panelJob_width(AX), R8;   \
	SHLQ $3, R8

// ROW sets AX and CX to the entries of the next row.
#define ROW \
	MOVQ (R11), R10;       \
	ADDQ $8, R11;          \
	MOVQ (R13)(R10*8), AX; \
	MOVQ 8(R13)(R10*8), CX

// ENTRY goes to end if the row has no more entries. Otherwise it points R10 at the
// panel row of the next one, and spreads its value over Y8.
#define ENTRY(end) \
	CMPQ         AX, CX;          \
	JGE          end;             \
	MOVL         (SI)(AX*4), R10; \
	IMULQ        R8, R10;         \
	ADDQ         R9, R10;         \
	VBROADCASTSD (DX)(AX*8), Y8;  \
	INCQ         AX

#define MUL4(end, A) ENTRY(end); VFMADD231PD (R10), Y8, A
#define MUL8(end, A, B) MUL4(end, A); VFMADD231PD 32(R10), Y8, B
#define MUL12(end, A, B, C) MUL8(end, A, B); VFMADD231PD 64(R10), Y8, C

// func panelMulAVX2(job *panelJob, first, columns int)
TEXT ·panelMulAVX2(SB), NOSPLIT, $0-24
	MOVQ job+0(FP), AX
	MOVQ first+8(FP), CX
	MOVQ columns+16(FP), BX
	JOB

row:
	CMPQ R11, R12
	JEQ  done
	ROW

	// Two sets of sums take turns, to hide the latency of the multiply-add.
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3
	VXORPD Y4, Y4, Y4
	VXORPD Y5, Y5, Y5
	CMPQ   BX, $8
	JLT    four
	JEQ    eight

	PCALIGN $64

twelve:
	// The widest strip is the slowest, and so gains most from fetching entries early.
	PREFETCHT0 1024(SI)(AX*4)
	PREFETCHT0 2048(DX)(AX*8)
	MUL12(store12, Y0, Y1, Y2)
	MUL12(store12, Y3, Y4, Y5)
	JMP twelve

eight:
	MUL8(store8, Y0, Y1)
	MUL8(store8, Y3, Y4)
	JMP eight

four:
	MUL4(store4, Y0)
	MUL4(store4, Y3)
	JMP four

store12:
	VADDPD  Y5, Y2, Y2
	VMOVUPD Y2, 64(DI)

store8:
	VADDPD  Y4, Y1, Y1
	VMOVUPD Y1, 32(DI)

store4:
	VADDPD  Y3, Y0, Y0
	VMOVUPD Y0, (DI)
	ADDQ    R8, DI
	JMP     row

done:
	VZEROUPPER
	RET

#define OUTER(offset, W) \
	VMOVUPD     offset(R10), Y4; \
	VFMADD231PD W, Y8, Y4;       \
	VMOVUPD     Y4, offset(R10)

// func panelOuterAVX2(job *panelJob, first, columns int, scale []float64)
TEXT ·panelOuterAVX2(SB), NOSPLIT, $0-48
	MOVQ job+0(FP), AX
	MOVQ first+8(FP), CX
	MOVQ columns+16(FP), BX
	MOVQ scale_base+24(FP), R14
	JOB

row:
	CMPQ         R11, R12
	JEQ          done
	ROW
	VBROADCASTSD (R14), Y3
	VMULPD       (DI), Y3, Y0
	CMPQ         BX, $8
	JLT          four
	VMULPD       32(DI), Y3, Y1
	JEQ          eight
	VMULPD       64(DI), Y3, Y2

	PCALIGN $64

twelve:
	ENTRY(next)
	OUTER(0, Y0)
	OUTER(32, Y1)
	OUTER(64, Y2)
	JMP twelve

eight:
	ENTRY(next)
	OUTER(0, Y0)
	OUTER(32, Y1)
	JMP eight

four:
	ENTRY(next)
	OUTER(0, Y0)
	JMP four

next:
	ADDQ $8, R14
	ADDQ R8, DI
	JMP  row

done:
	VZEROUPPER
	RET
