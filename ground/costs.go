package ground

import (
	"context"
	"math"
	"sync"

	"github.com/kronsketch/kronsketch/internal/job/choice"
	"github.com/kronsketch/kronsketch/internal/job/timing"
	"github.com/kronsketch/kronsketch/internal/model/sites"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/internal/vectors/space"
)

// The figures in this file are measured on chains, lattices and Hubbard models of up to 10⁷ states.

// role is what a sector is expected to give.
type role struct {
	levels     int // So many of its states must converge.
	hasVectors bool
}

// predict adds up the sectors. The lowest levels tend to lie in the largest, or in those that the fields favour.
func (s *search[T]) predict(context.Context) (Forecast, error) {
	// The heap also holds garbage, and the process its code.
	const withGarbage, ownBytes = 1.75, 12 << 20
	f := Forecast{Sectors: len(s.sectors), Memory: s.stateBytes()}
	for i, r := range s.roles() {
		cost := s.costOf(s.sectors[i], r)
		f.Memory = max(f.Memory, cost.Memory)
		f.Disk += cost.Disk
		f.Seconds += cost.Seconds
	}
	f.Memory = min(withGarbage*f.Memory+ownBytes, s.Memory)
	return f, nil
}

func (s *search[T]) roles() []role {
	const largeShare = 0.75
	var large int
	for _, sector := range s.sectors[:min(s.levels(), len(s.sectors))] {
		if sector.H.Space.States() > largeShare*s.sectors[0].H.Space.States() {
			large++
		}
	}
	levels := num.CeilDiv(s.levels(), large)
	least, most := s.expectedSz()
	isSeen := map[float64]bool{}
	roles := make([]role, len(s.sectors))
	for i, sector := range s.sectors {
		isFavoured := false
		for _, image := range sector.Images {
			sz := s.szOf(stateOf[T](image))
			isFavoured = isFavoured || (!isSeen[sz] && least < most && least <= sz && sz <= most)
			isSeen[sz] = true
		}
		if i < large || isFavoured {
			roles[i] = role{levels: levels, hasVectors: i < large || s.hasAverages()}
		}
	}
	return roles
}

// speeds are timed once for a job, when they are first needed.
type speeds struct {
	multiplication func() float64
	levels         func() float64 // These two are for each cube of a block's size.
	vectors        func() float64
}

func newSpeeds[T num.Scalar](largestBlock int) speeds {
	const forLevels, forVectors = 2, 10
	return speeds{
		multiplication: sync.OnceValue(timing.SecondsPerMultiplication[float64]),
		levels:         sync.OnceValue(func() float64 { return timing.SecondsPerCube[T](largestBlock, forLevels) }),
		vectors:        sync.OnceValue(func() float64 { return timing.SecondsPerCube[T](largestBlock, forVectors) }),
	}
}

// denseSeconds takes the sum of the cubes of a sector's blocks, and the size of the largest.
func (v speeds) denseSeconds(sector space.Sector, r role, cubes, largest float64) float64 {
	const perState, perRowStep = 70000, 1400 // These are the multiplications' worth of listing and sorting.
	seconds := cubes * v.levels()
	seconds += sector.H.Space.States() * (perState + perRowStep*sector.H.RowWork) * v.multiplication()
	if r.hasVectors {
		seconds += largest * largest * largest * v.vectors()
	}
	return seconds
}

// lanczosCost returns what one sector takes.
func (j *job[T]) lanczosCost(v speeds, sector space.Sector, r role) Forecast {
	const pauliShare, stepsForState = 0.6, 8 // Pauli sums have quicker kernels. A vector is also turned into a state.
	states, probes := sector.H.Space.States(), j.firstProbes()
	f := Forecast{Memory: j.blockBytes(sector, probes)}
	if states <= float64(choice.SmallBlock(j.levels())) {
		f.Memory += sysmem.Bytes[T](3) * states * states
		f.Seconds = v.denseSeconds(sector, r, states*states*states, states)
		return f
	}
	steps := j.expectedSteps(sector, r)
	const perStep, perPiece = 20, 200                                        // These are the bytes beside the numbers.
	f.Disk = perPiece + steps*(perStep+sysmem.Bytes[T](3, probes, probes)/2) // A step has a square and a triangle.
	if r.hasVectors {
		steps += steps * float64(num.CeilDiv(r.levels, probes))
		steps += stepsForState * sector.Images[0].StateAmplitudes() / states
	}
	work := timing.LanczosWork[T](sector.H.EntriesPerRow()) * timing.NarrowPanel(probes) * float64(probes)
	if sector.H.IsQubits() {
		work *= pauliShare
	}
	f.Seconds = steps * states * work * v.multiplication()
	return f
}

// expectedSteps returns about how many a sector takes. The error of an energy falls evenly in its logarithm.
func (j *job[T]) expectedSteps(sector space.Sector, r role) float64 {
	const toDismiss, toDismissFilling, toConverge, perLevel, leastShare = 34, 70, 105, 2, 0.35
	_, hasFilling := stateOf[T](sector.Images[0]).value(sites.Particles)
	switch {
	case r.levels == 0 && hasFilling && j.Particles == nil: // The best filling is seldom among the first.
		return toDismissFilling
	case r.levels == 0:
		return toDismiss
	}
	steps := min(toConverge+perLevel*float64(r.levels), mostVectors/float64(j.firstProbes()))
	if j.Tolerance == 0 {
		return steps
	}
	digits := math.Log(j.Tolerance/j.h.Bound) / math.Log(residualShare*residualShare)
	return steps * (leastShare + (1-leastShare)*max(0, min(1, digits)))
}
