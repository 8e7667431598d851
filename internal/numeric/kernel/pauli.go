package kernel

import "math/bits"

// PauliShape returns the sizes, as powers of two, of one vector register and of
// the block of values that the Pauli kernel holds in registers.
func (l Level) PauliShape() (laneBits, blockBits int) {
	switch l {
	case AVX2:
		return 2, 5
	case AVX512:
		return 3, 7
	case NEON:
		return 1, 5
	default:
		return 3, 6
	}
}

// Move is how a PauliEntry's flip rearranges the values inside a block.
type Move int

// Weight is how a PauliEntry's weights vary.
type Weight int

// The kinds of entry. The assembly has one loop for each pair.
const (
	MoveNone      Move = iota // The flip only selects another block.
	MoveRegisters             // It also exchanges registers.
	MoveLanes                 // It also exchanges the lanes of a register.
	moves
)

// The kinds of weight.
const (
	WeightFixed Weight = iota // One table of a register's length; no parities, and a scale of 1.
	WeightLanes               // Tables of a register's length.
	WeightBlock               // Tables of a block's length.
	weights
)

// PauliKind returns the position of a kind of entry in PauliProgram.Counts.
func PauliKind(m Move, w Weight) int { return int(m)*int(weights) + int(w) }

// Parities is the number of masks that select an entry's weights.
const Parities = 3

// PauliEntry adds w(i)·x[i XOR Flip] to value i of a product. For the block that
// starts at b, bit p of a selector s is the parity of b AND Parity[p], and w is
// Scale[s] times the table at Table[s]. A zero scale skips the block.
type PauliEntry struct {
	Flip   uint64
	Parity [Parities]uint64
	Scale  [1 << Parities]float64
	Table  [1 << Parities]uint32
}

// PauliProgram is a real matrix as a sum of weighted bit flips.
type PauliProgram struct {
	LaneBits, BlockBits int
	Entries             []PauliEntry                   // They are sorted by kind.
	Counts              [int(moves) * int(weights)]int // It holds the number of entries of each kind.
	Tables              []float64
	Diagonal            []float64 // It is a further diagonal, with one value for each block.

	// Field is a further term for each of the lowest bits, which flips only that bit and has this weight.
	// It is empty or has at least BlockBits values, and NEON takes none.
	Field []float64
}

// PauliStep describes, for the program's matrix H and values From to To,
//
//	Out = Alpha·(H + Shift)·X + Keep·Out
//	Sum += SumX·X + SumOut·Out
//
// Out is not read when Keep is 0, and the second line is skipped when Sum is nil.
// Value i of X is at i − Origin, and the flips apply to that place.
// From, To and Origin are multiples of the block size.
type PauliStep struct {
	X, Out, Sum                      []float64
	From, To, Origin                 int
	Alpha, Shift, Keep, SumX, SumOut float64

	// Ahead is memory that is needed next. The amd64 assembly prefetches To − From values of each that is not nil.
	Ahead [3][]float64
}

func pauliPortable(p *PauliProgram, s *PauliStep) {
	size := 1 << p.BlockBits
	var buffer [128]float64 // No level has a larger block.
	total := buffer[:size]
	for start := s.From; start < s.To; start += size {
		x := s.X[start-s.Origin:][:size]
		out := s.Out[start:][:size]
		scalePortable(p.Diagonal[start>>p.BlockBits]+s.Shift, x, total)
		for bit, weight := range p.Field {
			addFlipped(total, weight, s.X, start-s.Origin, 1<<bit)
		}
		entries := p.Entries
		for kind, count := range p.Counts {
			period := min(size, 1<<p.LaneBits)
			if Weight(kind)%weights == WeightBlock {
				period = size
			}
			for e := range count {
				addEntry(total, &entries[e], p.Tables, period, s.X, start, start-s.Origin)
			}
			entries = entries[count:]
		}
		for i, v := range total {
			if s.Keep == 0 {
				out[i] = s.Alpha * v
			} else {
				out[i] = s.Alpha*v + s.Keep*out[i]
			}
		}
		if s.Sum != nil {
			axpyPortable(s.SumX, x, s.Sum[start:])
			axpyPortable(s.SumOut, out, s.Sum[start:])
		}
	}
}

// addFlipped adds a multiple of the flipped values to the totals of the block that lies at place in x.
func addFlipped(total []float64, weight float64, x []float64, place, flip int) {
	inside := flip & (len(total) - 1)
	source := x[place^flip^inside:][:len(total)]
	for i := range total {
		total[i] += weight * source[i^inside]
	}
}

// addEntry adds an entry's share to the totals of the block that begins at start, and lies at place in x.
func addEntry(total []float64, e *PauliEntry, tables []float64, period int, x []float64, start, place int) {
	selector := 0
	for p, mask := range e.Parity {
		parity := bits.OnesCount64(uint64(start)&mask) & 1
		selector |= parity << p
	}
	scale := e.Scale[selector]
	if scale == 0 {
		return
	}
	table := tables[e.Table[selector]:][:period]
	inside := int(e.Flip) & (len(total) - 1)
	source := x[place^int(e.Flip)^inside:][:len(total)]
	for i := range total {
		total[i] += scale * table[i&(period-1)] * source[i^inside]
	}
}
