#include "go_asm.h"
#include "textflag.h"

// The 8×6 tile's sums are V0 to V23, four to a column. V24 to V27 hold a column of A or of C.

#define ZERO(a, b, c, d) \
	VEOR a.B16, a.B16, a.B16; \
	VEOR b.B16, b.B16, b.B16; \
	VEOR c.B16, c.B16, c.B16; \
	VEOR d.B16, d.B16, d.B16

// Columns past N repeat the last one, and are not stored.
#define COLUMN(j, before, column) \
	ADD  R2, before, column; \
	CMP  $j, R1; \
	CSEL LE, before, column, column

#define MULTIPLY(column, entry, a, b, c, d) \
	VLD1R.P (column)(R4), [entry.D2]; \
	VFMLA   V24.D2, entry.D2, a.D2; \
	VFMLA   V25.D2, entry.D2, b.D2; \
	VFMLA   V26.D2, entry.D2, c.D2; \
	VFMLA   V27.D2, entry.D2, d.D2

// Go's assembler has no vector product without a sum, so a column starts from zeros.
#define STORE(a, b, c, d) \
	ZERO(V24, V25, V26, V27); \
	CBZ     R7, 8(PC); \
	VLD1    (R5), [V28.D2, V29.D2]; \
	ADD     $32, R5, R8; \
	VFMLA   V28.D2, V31.D2, V24.D2; \
	VFMLA   V29.D2, V31.D2, V25.D2; \
	VLD1    (R8), [V28.D2, V29.D2]; \
	VFMLA   V28.D2, V31.D2, V26.D2; \
	VFMLA   V29.D2, V31.D2, V27.D2; \
	VFMLA   a.D2, V30.D2, V24.D2; \
	VFMLA   b.D2, V30.D2, V25.D2; \
	VFMLA   c.D2, V30.D2, V26.D2; \
	VFMLA   d.D2, V30.D2, V27.D2; \
	VST1.P  [V24.D2, V25.D2, V26.D2, V27.D2], (R5)(R6); \
	SUB     $1, R1; \
	CBZ     R1, done

// func tileNEON(t *Tile)
TEXT ·tileNEON(SB), NOSPLIT, $0-8
	MOVD t+0(FP), R0
	MOVD Tile_N(R0), R1
	MOVD Tile_BColStride(R0), R2
	LSL  $3, R2
	MOVD Tile_B(R0), R10
	COLUMN(1, R10, R11)
	COLUMN(2, R11, R12)
	COLUMN(3, R12, R13)
	COLUMN(4, R13, R14)
	COLUMN(5, R14, R15)
	ZERO(V0, V1, V2, V3)
	ZERO(V4, V5, V6, V7)
	ZERO(V8, V9, V10, V11)
	ZERO(V12, V13, V14, V15)
	ZERO(V16, V17, V18, V19)
	ZERO(V20, V21, V22, V23)
	MOVD Tile_K(R0), R3
	MOVD Tile_BRowStride(R0), R4
	LSL  $3, R4
	MOVD Tile_A(R0), R5
	MOVD Tile_AStride(R0), R6
	LSL  $3, R6

depth:
	VLD1.P (R5)(R6), [V24.D2, V25.D2, V26.D2, V27.D2]
	MULTIPLY(R10, V28, V0, V1, V2, V3)
	MULTIPLY(R11, V29, V4, V5, V6, V7)
	MULTIPLY(R12, V30, V8, V9, V10, V11)
	MULTIPLY(R13, V31, V12, V13, V14, V15)
	MULTIPLY(R14, V28, V16, V17, V18, V19)
	MULTIPLY(R15, V29, V20, V21, V22, V23)
	SUB    $1, R3
	CBNZ   R3, depth

	MOVD Tile_C(R0), R5
	MOVD Tile_CStride(R0), R6
	LSL  $3, R6
	MOVD Tile_Alpha(R0), R7
	VDUP R7, V30.D2
	MOVD Tile_Beta(R0), R7
	VDUP R7, V31.D2
	LSL  $1, R7 // Now 0 if Beta is 0 or −0.
	STORE(V0, V1, V2, V3)
	STORE(V4, V5, V6, V7)
	STORE(V8, V9, V10, V11)
	STORE(V12, V13, V14, V15)
	STORE(V16, V17, V18, V19)
	STORE(V20, V21, V22, V23)

done:
	RET
