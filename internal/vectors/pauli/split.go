package pauli

import (
	"cmp"
	"maps"
	"math/bits"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/kernel"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/system/ranks"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/internal/vectors/hilbert"
)

// Link is a rank's way to the other blocks of a vector. Products that share one must run one at a time.
type Link[T num.Scalar] struct {
	World ranks.World
	// Threads is the same on every rank, since it sets the size of the messages.
	Threads int

	received []T
}

// remote holds the terms that flip one set of the bits above a piece, at least one of which numbers the ranks.
type remote[T num.Scalar] struct {
	flip  uint64 // It acts on the numbers of the pieces.
	parts []signed[T]
}

// signed is a product on one piece, negated where the piece's number has odd parity in some bits.
type signed[T num.Scalar] struct {
	sign    uint64
	product *Product[T]
}

// Split prepares a rank's rows of a sum. The number of ranks is a power of two.
func Split[T num.Scalar, S TermLike](qubits int, terms []S, link *Link[T]) *Product[T] {
	masks := Masks(qubits, terms)
	own := qubits - bits.TrailingZeros(uint(link.World.Size())) // So many qubits lie within a rank's block.
	var local, far []Mask
	for _, mask := range masks {
		// The sign from the qubits that number the ranks is the same for the whole block.
		if odd(uint64(link.World.Rank()) & (mask.Sign >> own)) {
			mask.Value = -mask.Value
		}
		mask.Sign &= 1<<own - 1
		if mask.Flip>>own != 0 {
			far = append(far, mask)
		} else {
			local = append(local, mask)
		}
	}
	sortByFlip(local)
	p := newAt[T](kernel.Best, cacheBlocking, own, local)
	p.bound = boundOf(masks)
	p.link = link

	// A piece is used while it is still in cache, unless cutting the blocks would mean sending some twice.
	p.pieceBits = min(own, bits.Len(uint(chunk/num.Width[T]()*link.Threads))-1)
	for len(cutFlips(far, p.pieceBits)) > len(cutFlips(far, own)) {
		p.pieceBits++
	}
	for _, flip := range cutFlips(far, p.pieceBits) {
		p.remotes = append(p.remotes, newRemote[T](far, flip, p.pieceBits))
	}
	if len(far) > 0 && len(link.received) < 1<<p.pieceBits {
		link.received = sysmem.Make[T](1 << p.pieceBits)
	}
	return p
}

// cutFlips returns the distinct flips of sorted masks, without their lowest bits.
func cutFlips(masks []Mask, low int) (flips []uint64) {
	for _, mask := range masks {
		flips = append(flips, mask.Flip>>low)
	}
	return slices.Compact(flips)
}

// Exchanges returns how many blocks each rank sends in one product.
func Exchanges[S TermLike](qubits int, terms []S, size int) int {
	flips := cutFlips(Masks(qubits, terms), qubits-bits.TrailingZeros(uint(size)))
	return len(slices.DeleteFunc(flips, func(flip uint64) bool { return flip == 0 }))
}

// newRemote compiles those of the sorted masks that have the given flip above their low bits.
func newRemote[T num.Scalar](masks []Mask, flip uint64, low int) remote[T] {
	first, _ := slices.BinarySearchFunc(masks, flip, func(mask Mask, flip uint64) int {
		return cmp.Compare(mask.Flip>>low, flip)
	})
	r := remote[T]{flip: flip}
	bySign := map[uint64][]Mask{}
	for _, mask := range masks[first:] {
		if mask.Flip>>low != flip {
			break
		}
		withinPiece := Mask{Flip: mask.Flip % (1 << low), Sign: mask.Sign % (1 << low), Value: mask.Value}
		bySign[mask.Sign>>low] = append(bySign[mask.Sign>>low], withinPiece)
	}
	for _, sign := range slices.Sorted(maps.Keys(bySign)) {
		r.parts = append(r.parts, signed[T]{sign, newAt[T](kernel.Best, noBlocking, low, bySign[sign])})
	}
	return r
}

// runSplit adds each piece's terms from other ranks, and then its own, which finish the step.
func (p *Product[T]) runSplit(s hilbert.Step[T], spread bool) {
	length := 1 << p.pieceBits
	pieces := uint64(p.length >> p.pieceBits)
	world := p.link.World
	received := p.link.received[:length]
	for piece := range pieces {
		top := int(piece) * length
		keep := s.Keep
		for i, r := range p.remotes {
			// The partner is at the same piece of its own block, and so needs the same piece of ours.
			sent := s.X[int(piece^r.flip%pieces)*length:][:length]
			partner := world.Rank() ^ int(r.flip/pieces)
			world.Exchange(partner, num.Floats(sent), num.Floats(received))
			eachChunk[T](length, spread, func(from, to int) {
				step := s
				step.Keep = keep
				for _, part := range r.parts {
					alpha := s.Alpha
					if odd(piece & part.sign) {
						alpha = -alpha
					}
					partStep := hilbert.Step[T]{X: received, Out: s.Out[top:], Alpha: alpha, Keep: step.Keep}
					part.product.runRows(partStep, from, to)
					step.Keep = 1
				}
				if i == len(p.remotes)-1 { // These rows are still in cache.
					p.runRows(step, top+from, top+to)
				}
			})
			keep = 1
		}
	}
}

// World returns the ranks that share the vectors.
func (p *Product[T]) World() ranks.World {
	if p.link == nil {
		return ranks.Alone
	}
	return p.link.World
}

// Norm returns the length of a whole vector, given this rank's block.
func (p *Product[T]) Norm(x []T) float64 {
	if p.World().Size() == 1 {
		return vec.Norm(x)
	}
	return vec.Norm(ranks.Gather(p.World(), vec.Norm(x)))
}

// Dot returns the inner product of whole vectors, given this rank's blocks.
func (p *Product[T]) Dot(x, y []T) T {
	sum := []T{vec.Dot(x, y)}
	p.World().Sum(num.Floats(sum))
	return sum[0]
}
