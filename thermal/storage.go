package thermal

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"sort"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/system/ranks"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/internal/trace/estimator"
	"github.com/kronsketch/kronsketch/internal/trace/probes"
)

// storage is where the vector backend keeps its images.
type storage struct {
	vectorBytes float64 // Of a rank's block.
	shape       probes.Shape
	ahead       int  // Further temperatures that the starting probes may be held at.
	spills      bool // They are only in the work folder.
	everyBeta   bool // The work folder keeps them at each temperature, not just the last.
}

// The work folder keeps every temperature's images if that takes no more than this, or half the free disk.
const mostKeptBytes = 8 << 30

// planStorage places the images, and returns the budget of probes that this allows.
func planStorage[T num.Scalar](p *problem) (s storage, b budget, err error) {
	s.vectorBytes = math.Ldexp(sysmem.Bytes[T](), min(p.ownQubits(), 200))
	b = budget{start: p.layout, tolerance: p.opts.Tolerance, states: 1 << min(p.h.Qubits, 30)}
	b.most = cmp.Or(p.opts.MaxProbes, max(defaultMaxProbes, b.start.Probes))
	b.obstacle = probeObstacle(b.most)
	count, memory, workers := b.completed(b.start).Probes, p.memory, p.threads
	beside := math.Ldexp(p.opts.family().RowBytes(p.threads), min(p.h.Qubits, 200))
	if p.world.Size() > 1 { // The ranks work on one vector at a time, and each may receive a whole block.
		workers, beside = 1, s.vectorBytes
	}
	ample := p.ampleMemory()
	const mostAhead, aheadBytes = 3, 1 << 30
	images := s.vectorBytes * float64(count)
	s.ahead = int(max(0, min(mostAhead, float64(len(p.betas)-1), min(aheadBytes, ample/4)/images)))
	// Under ulimit, stored audit probes and other small arrays must not tip a long run over at its end.
	const mostMargin = 64 << 20
	margin := 0.0
	if ample < memory {
		margin = mostMargin
	}
	needed := func(count int) float64 {
		vectors := s.vectorBytes * float64(count)
		scratch := probes.ShapeBeside(s.vectorBytes, count, workers).Bytes(s.vectorBytes) + probes.SmallBytes[T](count)
		return beside + float64(s.ahead)*images + vectors + scratch + min(margin, vectors/2)
	}
	fitting := sort.Search(estimator.MaxProbes, func(count int) bool { return needed(count+1) > memory })
	what, place := fmt.Sprintf("%d probes on %d qubits", count, p.h.Qubits), "memory"
	s.shape, p.forecast.Probes = probes.ShapeBeside(s.vectorBytes, count, workers), count
	canSpill := probes.ShapeWithin[T](0, s.vectorBytes, count, workers).Bytes(s.vectorBytes)+beside+probes.SmallBytes[T](count)+programBytes <= memory
	if b.tolerance > 0 && fitting > count {
		fitting = max(count, sort.Search(fitting, func(count int) bool { return needed(count+1) > ample }))
	}
	// A tolerance may come to need more probes than fit, and they cannot move to disk halfway.
	s.spills = p.folder != nil && (fitting < count || (canSpill && b.tolerance > 0 && fitting < min(b.most, b.states)))
	if s.spills {
		beside += probes.SmallBytes[T](count) + programBytes
		s.ahead, s.shape = 0, probes.ShapeWithin[T](ample-beside, s.vectorBytes, count, workers)
		fitting = sort.Search(estimator.MaxProbes, func(more int) bool { return probes.SmallBytes[T](more+1) > max(probes.SmallBytes[T](count), memory/4) })
		err = p.checkMemory(what+", even on disk,", beside+s.shape.Bytes(s.vectorBytes), p.memoryRemedy("use more ranks"))
	} else {
		remedy := p.memoryRemedy("use the mpo backend, which suits chains and ladders of any length")
		if fitting >= 8 {
			remedy = fmt.Sprintf("use at most %d probes", fitting)
		}
		if canSpill {
			remedy += fmt.Sprintf(", or keep them in a work folder (--workdir) on a disk with %s free", sysmem.Format(images))
		}
		err = p.checkMemory(what, needed(count), remedy)
	}
	if b.most >= b.states { // The basis replaces random probes that may not yet be freed.
		fitting /= 2
	}
	if p.forecast.Spills = s.spills; err == nil && p.folder != nil {
		var onDisk int
		if onDisk, err = s.planDisk(p, what, count, workers); onDisk < fitting {
			fitting, place = onDisk, "the disk"
		}
	}
	if fitting < min(b.most, b.states) {
		b.most = max(count, fitting)
		b.obstacle = fmt.Sprintf("%s holds only %d probes", place, b.most)
	}
	return s, b, err
}

// ampleMemory returns what a plan may fill by choice. ulimit also counts the gaps that freed
// arrays leave in the heap, and to exceed it is fatal, so such a plan keeps well below it.
func (p *problem) ampleMemory() float64 {
	const privateShare = 0.5
	return min(p.memory, ranks.Min(p.world, privateShare*sysmem.Private()))
}

// checkBondMemory is checkMemory for the bytes that a network takes if its bonds reach their limit.
// Most jobs stay far below the default limit, so under ulimit they may try.
func (p *problem) checkBondMemory(what string, bytes float64, remedy string) error {
	err := p.checkMemory(what, bytes, remedy)
	isUsersChoice := p.opts.MaxBond != 0 || (p.opts.MemoryLimit > 0 && bytes > float64(p.opts.MemoryLimit))
	if err == nil || isUsersChoice || p.world.Size() > 1 || bytes > sysmem.Shared() {
		return err
	}
	p.warn(fmt.Sprintf("the run stops if its bonds grow too large: %v", err))
	return nil
}

// programBytes is what the program takes beside its vectors.
const programBytes = 32 << 20

func (p *problem) memoryRemedy(otherwise string) string {
	if p.memory == float64(p.opts.MemoryLimit) {
		return "raise the limit"
	}
	return otherwise
}

var errDiskTooSmall = errors.New("the disk is too small")

// planDisk returns how many probes the disk holds.
func (s *storage) planDisk(p *problem, what string, count, workers int) (fitting int, err error) {
	images := s.vectorBytes * float64(count)
	s.everyBeta = images*float64(len(p.betas)*p.world.Size()) <= min(mostKeptBytes, p.disk*float64(p.world.Size())/2)
	spare := 0.0 // A new image is written before its old one goes.
	if p.forecast.Disk = images; s.everyBeta {
		p.forecast.Disk *= float64(len(p.betas))
	} else if len(p.betas) > 1 {
		spare = s.vectorBytes * float64(min(workers, s.shape.Workers))
	}
	fitting = int(min(estimator.MaxProbes, (p.disk-spare)/(p.forecast.Disk/float64(count))))
	if p.forecast.Disk += spare; p.forecast.Disk > p.disk {
		remedy := "make room, or name another folder"
		if fitting >= 8 {
			remedy = fmt.Sprintf("make room, or use at most %d probes", fitting)
		}
		err = fmt.Errorf("%w: %s would take %s, and the work folder %s has room for %s; %s",
			errDiskTooSmall, what, sysmem.Format(p.forecast.Disk), p.opts.WorkDir, sysmem.Format(p.disk), remedy)
	}
	return fitting, err
}
