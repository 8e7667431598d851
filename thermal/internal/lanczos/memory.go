package lanczos

import (
	"fmt"
	"slices"

	"github.com/kronsketch/kronsketch/internal/job/pairs"
	"github.com/kronsketch/kronsketch/internal/krylov"
	"github.com/kronsketch/kronsketch/internal/numeric/kernel"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
)

const (
	// The program, the small matrices and the garbage collector take this beside the vectors.
	programBytes = 48 << 20
	// A thread works alone on a task of up to this size, and the others take other tasks meanwhile.
	mostAloneBytes = 32 << 20
	// A measurement holds the images of as many temperatures as fit in half the room, and in this.
	mostImageBytes = 4 << 30
	// Beside its two blocks a recurrence holds this many for a measurement, at the least.
	leastImages = 1
)

// memoryPlan is what a job takes on each rank.
type memoryPlan struct {
	room        float64 // This is what the vectors and tables may take.
	bytes, disk float64
	checkpoints bool // The disk has room for the blocks of a long run.
	warnings    []string
}

// chooseSmallSectors diagonalises a sector if that is quick, or a small part of the whole job.
func (s *solver[T]) chooseSmallSectors() {
	const alwaysSmall, neverSmall, cubesPerState = 512, 2500, 1e4
	var states float64
	for _, c := range s.sectors {
		states += float64(c.states)
	}
	affordable := cubesPerState * states / float64(len(s.sectors))
	for _, c := range s.sectors {
		c.isSmall = c.states <= alwaysSmall || (c.states <= neverSmall && s.denseWork(c) <= affordable)
	}
}

// denseWork returns the cube of a sector's size. Complex numbers and eigenvectors each triple it.
func (s *solver[T]) denseWork(c *sectorRun[T]) float64 {
	work := float64(c.states) * float64(c.states) * float64(c.states)
	if num.IsComplex[T]() {
		work *= 3
	}
	if s.measured > 0 {
		work *= 3
	}
	return work
}

func denseBytes[T num.Scalar](c *sectorRun[T]) float64 {
	const copies = 3
	return copies * sysmem.Bytes[T](c.states, c.states)
}

func blockBytes[T num.Scalar](c *sectorRun[T], probes int) float64 {
	return sysmem.Bytes[T](c.states, krylov.ShapeOf(c.states, probes).Columns())
}

// runBytes returns the least that a block of so many probes takes, measurements included.
func (s *solver[T]) runBytes(c *sectorRun[T], probes int) float64 {
	blocks := 2.0
	tables := c.H.BlockOperatorBytes()
	if s.needsVectors() {
		blocks += leastImages
		for _, operator := range c.Measured {
			tables += operator.BlockOperatorBytes()
		}
	}
	return blocks*blockBytes(c, probes) + tables + s.sketch.RowBytes(s.job.Threads)*float64(c.states)
}

// images returns how many a measurement holds at a time.
func (s *solver[T]) images(c *sectorRun[T], probes, wanted int) int {
	spare := min(mostImageBytes, s.memory.room/2-s.runBytes(c, probes))
	return min(wanted, leastImages+int(max(0, spare)/blockBytes(c, probes)))
}

// planMemory gives each sector the widest blocks that fit.
func (s *solver[T]) planMemory() error {
	job := s.job
	s.memory.room = job.Memory - programBytes
	narrowest := s.layout(2).Probes
	var largest, narrowed float64
	for _, c := range s.sectors {
		if c.isSmall {
			largest = max(largest, denseBytes(c))
			continue
		}
		c.keepsOperator = c.H.BlockOperatorBytes()*float64(len(s.sectors)) <= programBytes
		c.width = kernel.MaxLineWidth
		for c.width/2 >= narrowest && s.runBytes(c, min(c.width, s.count)) > s.memory.room {
			c.width /= 2
			narrowed = max(narrowed, s.runBytes(c, kernel.MaxLineWidth))
		}
		probes := s.blockLayout(0, c.width).Probes
		bytes := s.runBytes(c, probes)
		if s.needsVectors() {
			bytes += float64(s.images(c, probes, len(job.Betas)+1)-leastImages) * blockBytes(c, probes)
		}
		largest = max(largest, bytes)
		s.memory.disk = max(s.memory.disk, checkpointCopies*2*blockBytes(c, probes))
	}
	s.memory.bytes = programBytes + largest + s.pairBytes()
	what := fmt.Sprintf("the largest sector of %s, which has %d states,", job.Space, s.largest().states)
	remedy := job.Remedy(
		"a sector must fit on one rank, so use a larger machine, or the vector backend, which can split its vectors")
	if err := job.CheckMemory(what, s.memory.bytes, remedy); err != nil {
		return err
	}
	if narrowed > 0 {
		s.memory.warnings = append(s.memory.warnings, fmt.Sprintf("the blocks are narrowed to fit in memory, "+
			"which is slower and counts fewer degenerate levels; %s would avoid that",
			sysmem.Format(programBytes+narrowed)))
	}
	s.planDisk()
	return nil
}

// pairBytes returns what the correlations take. Each probe has its own, for each temperature and field.
func (s *solver[T]) pairBytes() float64 {
	lists := len(s.job.Betas) * (1 + len(s.job.FieldValues())) * len(s.sectors) * s.count
	return sysmem.Bytes[float64](lists, pairs.Count(len(s.job.Spins)))
}

// A new checkpoint is written before the old one goes.
const checkpointCopies = 2

func (s *solver[T]) planDisk() {
	if s.job.Folder == nil {
		s.memory.disk = 0
		return
	}
	s.memory.checkpoints = s.memory.disk <= s.job.Disk
	if !s.memory.checkpoints {
		s.memory.warnings = append(s.memory.warnings, fmt.Sprintf("the work folder has no room for %s, "+
			"so a run resumes only from each finished block of probes", sysmem.Format(s.memory.disk)))
		s.memory.disk = 0
	}
}

func (s *solver[T]) largest() *sectorRun[T] {
	return slices.MaxFunc(s.sectors, func(a, b *sectorRun[T]) int { return a.states - b.states })
}
