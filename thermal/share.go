package thermal

import (
	"errors"
	"fmt"
	"math/bits"
	"strconv"

	"github.com/kronsketch/kronsketch/internal/numeric/kernel"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/internal/system/ranks"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/internal/system/workdir"
)

// join settles what all ranks must plan with alike, since they must take the same steps.
func (p *problem) join(world ranks.World) error {
	p.world = world
	p.memory = ranks.Min(world, sysmem.Share(world.Neighbours()))
	p.threads = int(ranks.Min(world, float64(parallel.Threads())))
	if limit := float64(p.opts.MemoryLimit); limit > 0 {
		p.memory = min(p.memory, limit)
	}
	size := world.Size()
	if size == 1 {
		return nil
	}
	o := p.opts
	job := fmt.Sprint(digest(p.h), p.observableKey(), p.betas, p.layout, o.Backend, o.Sketch, o.Base, o.Exponential, o.Seed, o.Tolerance, o.MaxProbes, o.MemoryLimit, o.WorkDir == "")
	number, _ := strconv.ParseUint(workdir.Digest(job)[:12], 16, 64) // A digest is hexadecimal.
	switch lower := 1 << (bits.Len(uint(size)) - 1); {
	case size != lower:
		return fmt.Errorf("%d ranks cannot split a state vector by its qubits; use a power of two, such as %d or %d", size, lower, 2*lower)
	case p.ownQubits() < 1:
		return fmt.Errorf("%d ranks cannot split a state vector of %d qubits; use at most %d", size, p.h.Qubits, 1<<max(0, p.h.Qubits-1))
	case !ranks.Same(world, float64(number)):
		return errors.New("the ranks have different Hamiltonians or options; is each input file the same on every machine?")
	case !ranks.Same(world, float64(kernel.Best)):
		return errors.New("the ranks' processors would round differently; use one kind of machine, or set GODEBUG=cpu.avx512f=off on all")
	}
	return nil
}

// ownQubits returns how many qubits a rank's block of a vector spans.
func (p *problem) ownQubits() int { return p.h.Qubits - bits.TrailingZeros(uint(p.world.Size())) }

// team returns the ranks that run the chosen backend.
func (p *problem) team() ranks.World {
	if p.result.Backend == Vector {
		return p.world
	}
	return ranks.Alone
}

// isIdle reports whether this rank has no part in the chosen backend.
func (p *problem) isIdle() bool {
	if p.team().Size() == p.world.Size() {
		return false
	}
	p.warn(fmt.Sprintf("the %s backend runs on one rank, and leaves the others idle; only the vector backend is split", p.result.Backend))
	return p.world.Rank() > 0
}
