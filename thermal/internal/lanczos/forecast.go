package lanczos

import (
	"context"
	"math"

	"github.com/kronsketch/kronsketch/internal/job/timing"
)

// expectedSteps returns about how many steps each block of a sector takes, and how many more the deepest does.
func (s *solver[T]) expectedSteps(c *sectorRun[T]) (usual, extra float64) {
	h := s.job.H
	logStates := s.job.Space.LogStates()
	// The largest of N Gaussian energies of variance σ² is about σ·√(2 ln N).
	width := 2 * min(h.Bound, math.Sqrt(2*logStates*h.MeanSquare))
	// Few states matter once β times the energy scale of one site passes about this. The figures here are measured.
	const coldCoupling = 4
	cold := coldCoupling / math.Sqrt(h.MeanSquare/logStates)
	beta := s.reach(s.job.Coldest())
	usual = leastSteps + 1.7*math.Sqrt(min(beta, cold)*width)
	// The lowest levels tend to lie in the largest sectors.
	if beta > cold && (c.states > s.largest().states*3/4 || len(s.job.Fields) > 1) {
		extra = firstLockSteps - usual
	}
	return usual, extra
}

// expectedAmplitudes returns about how many H will be applied to, not counting those of a tolerance.
func (s *solver[T]) expectedAmplitudes() (amplitudes float64) {
	for _, c := range s.sampled() {
		usual, extra := s.expectedSteps(c)
		amplitudes += float64(c.states) * (usual*float64(s.count) + extra*float64(min(c.width, s.count)))
	}
	if s.measured > 0 {
		amplitudes *= 2
	}
	return max(1, amplitudes)
}

// seconds scales a timed dense product, which stands for the speed of the machine. The costs are measured,
// in multiplications of that product for each amplitude and step.
func (s *solver[T]) seconds(context.Context) (float64, error) {
	const perImage, perCube = 12, 5
	cost := timing.LanczosWork[T](s.largest().H.EntriesPerRow())
	if s.measured > 0 {
		cost += perImage * float64(len(s.job.Betas)) / 2
	}
	work := cost * s.expectedAmplitudes() * timing.NarrowPanel(s.largest().width)
	for _, c := range s.sectors {
		if c.isSmall {
			work += perCube * s.denseWork(c)
		}
	}
	return work * timing.SecondsPerMultiplication[float64]() / float64(s.job.World.Size()), nil
}
