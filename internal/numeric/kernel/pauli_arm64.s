#include "go_asm.h"
#include "textflag.h"

// A block's 32 totals are V0 to V15, and V16 is the factor of what is added to them.
// Go's assembler has no vector product without a sum, so products start from zeros.

#define program R0
#define step    R1
#define xs      R2  // X.
#define start   R3  // The block's first value.
#define place   R4  // Its place in X, in bytes.
#define entry   R5
#define left    R6
#define table   R7
#define source  R8
#define choice  R9  // An entry's selector.
#define counts  R10
#define outs    R11
#define sums    R12

#define ZERO(v) VEOR v.B16, v.B16, v.B16

#define EACH(do) \
	do(V0); do(V1); do(V2); do(V3); do(V4); do(V5); do(V6); do(V7); \
	do(V8); do(V9); do(V10); do(V11); do(V12); do(V13); do(V14); do(V15)

// Each of these takes the next register of source into V17, for the register at an offset in the block.
#define MOVE_NONE(offset) FMOVQ offset(source), F17

#define MOVE_REGISTERS(offset) \
	EOR  $offset, source, R13; \
	ADD  xs, R13; \
	VLD1 (R13), [V17.D2]

#define MOVE_LANES(offset) \
	MOVE_REGISTERS(offset); \
	VEXT $8, V17.B16, V17.B16, V17.B16

// Each of these adds V17 to a total.
#define BY_FACTOR(offset, total) VFMLA V17.D2, V16.D2, total.D2

#define BY_TABLE(offset, total) \
	FMOVQ offset(table), F18; \
	ZERO(V19); \
	VFMLA V18.D2, V16.D2, V19.D2; \
	VFMLA V17.D2, V19.D2, total.D2

#define ADD_BLOCK(move, by) \
	move(0); by(0, V0); move(16); by(16, V1); move(32); by(32, V2); move(48); by(48, V3); \
	move(64); by(64, V4); move(80); by(80, V5); move(96); by(96, V6); move(112); by(112, V7); \
	move(128); by(128, V8); move(144); by(144, V9); move(160); by(160, V10); move(176); by(176, V11); \
	move(192); by(192, V12); move(208); by(208, V13); move(224); by(224, V14); move(240); by(240, V15)

// Shifts one more parity into the selector.
#define PARITY(p) \
	MOVD (PauliEntry_Parity+8*p)(entry), R13; \
	AND  start, R13; \
	EOR  R13>>32, R13; \
	EOR  R13>>16, R13; \
	EOR  R13>>8, R13; \
	EOR  R13>>4, R13; \
	EOR  R13>>2, R13; \
	EOR  R13>>1, R13; \
	AND  $1, R13; \
	ADD  choice<<1, R13, choice

#define NO_PARITIES MOVD $0, choice
#define PARITIES NO_PARITIES; PARITY(2); PARITY(1); PARITY(0)

// Each of these makes the factor from the scale in R14.
#define SCALE VDUP R14, V16.D2

#define SCALE_TIMES_TABLE \
	VDUP  R14, V19.D2; \
	VLD1  (table), [V18.D2]; \
	ZERO(V16); \
	VFMLA V18.D2, V19.D2, V16.D2

// Each of these finishes source, which starts as an offset in X.
#define ABSOLUTE ADD xs, source
#define WHOLE_REGISTERS AND $~15, source

// Adds every entry of the next kind. The last three arguments are labels of its own.
#define ENTRIES(selector, factor, address, move, by, loop, next, done) \
	MOVD.P 8(counts), left; \
	CBZ    left, done; \
loop: \
	selector; \
	ADD    choice<<3, entry, R13; \
	MOVD   PauliEntry_Scale(R13), R14; \
	LSL    $1, R14, R13; \
	CBZ    R13, next; \
	ADD    choice<<2, entry, R13; \
	MOVWU  PauliEntry_Table(R13), R13; \
	MOVD   PauliProgram_Tables(program), table; \
	ADD    R13<<3, table; \
	factor; \
	MOVD   PauliEntry_Flip(entry), source; \
	EOR    source<<3, place, source; \
	address; \
	ADD_BLOCK(move, by); \
next: \
	ADD    $PauliEntry__size, entry; \
	SUB    $1, left; \
	CBNZ   left, loop; \
done:

// V20 to V23 are Alpha, Keep, SumX and SumOut.
#define TIMES_ALPHA(total) \
	ZERO(V17); \
	VFMLA total.D2, V20.D2, V17.D2; \
	VMOV  V17.B16, total.B16

#define KEEP(total) \
	VLD1.P 16(source), [V17.D2]; \
	VFMLA  V17.D2, V21.D2, total.D2

#define STORE(total) VST1.P [total.D2], 16(outs)

#define TALLY(total) \
	VLD1   (sums), [V17.D2]; \
	VLD1.P 16(source), [V18.D2]; \
	VFMLA  V18.D2, V22.D2, V17.D2; \
	VFMLA  total.D2, V23.D2, V17.D2; \
	VST1.P [V17.D2], 16(sums)

#define BROADCAST(field, v) \
	MOVD field(step), R13; \
	VDUP R13, v.D2

// func pauliNEON(p *PauliProgram, s *PauliStep)
TEXT ·pauliNEON(SB), NOSPLIT, $0-16
	MOVD p+0(FP), program
	MOVD s+8(FP), step
	MOVD PauliStep_X(step), xs
	MOVD PauliStep_From(step), start
	BROADCAST(PauliStep_Alpha, V20)
	BROADCAST(PauliStep_Keep, V21)
	BROADCAST(PauliStep_SumX, V22)
	BROADCAST(PauliStep_SumOut, V23)

block:
	MOVD PauliStep_To(step), R13
	CMP  R13, start
	BGE  end
	MOVD PauliStep_Origin(step), R13
	SUB  R13, start, place
	LSL  $3, place

	MOVD  PauliProgram_Diagonal(program), R13
	LSR   $5, start, R14
	FMOVD (R13)(R14<<3), F16
	FMOVD PauliStep_Shift(step), F17
	FADDD F17, F16
	VDUP  V16.D[0], V16.D2
	EACH(ZERO)
	ADD   place, xs, source
	ADD_BLOCK(MOVE_NONE, BY_FACTOR)

	MOVD PauliProgram_Entries(program), entry
	ADD  $PauliProgram_Counts, program, counts
	ENTRIES(NO_PARITIES, SCALE_TIMES_TABLE, ABSOLUTE, MOVE_NONE, BY_FACTOR, loop0, next0, done0)
	ENTRIES(PARITIES, SCALE_TIMES_TABLE, ABSOLUTE, MOVE_NONE, BY_FACTOR, loop1, next1, done1)
	ENTRIES(PARITIES, SCALE, ABSOLUTE, MOVE_NONE, BY_TABLE, loop2, next2, done2)
	ENTRIES(NO_PARITIES, SCALE_TIMES_TABLE, WHOLE_REGISTERS, MOVE_REGISTERS, BY_FACTOR, loop3, next3, done3)
	ENTRIES(PARITIES, SCALE_TIMES_TABLE, WHOLE_REGISTERS, MOVE_REGISTERS, BY_FACTOR, loop4, next4, done4)
	ENTRIES(PARITIES, SCALE, WHOLE_REGISTERS, MOVE_REGISTERS, BY_TABLE, loop5, next5, done5)
	ENTRIES(NO_PARITIES, SCALE_TIMES_TABLE, WHOLE_REGISTERS, MOVE_LANES, BY_FACTOR, loop6, next6, done6)
	ENTRIES(PARITIES, SCALE_TIMES_TABLE, WHOLE_REGISTERS, MOVE_LANES, BY_FACTOR, loop7, next7, done7)
	ENTRIES(PARITIES, SCALE, WHOLE_REGISTERS, MOVE_LANES, BY_TABLE, loop8, next8, done8)

	EACH(TIMES_ALPHA)
	MOVD PauliStep_Out(step), outs
	ADD  start<<3, outs
	MOVD PauliStep_Keep(step), R13
	LSL  $1, R13
	CBZ  R13, store
	MOVD outs, source
	EACH(KEEP)

store:
	EACH(STORE)
	MOVD PauliStep_Sum(step), sums
	CBZ  sums, stored
	ADD  start<<3, sums
	ADD  place, xs, source
	EACH(TALLY)

stored:
	ADD $32, start
	B   block

end:
	RET
