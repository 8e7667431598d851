package thermal

import (
	"context"
	"fmt"
	"strings"

	"github.com/kronsketch/kronsketch/internal/quantum/traceless"
	"github.com/kronsketch/kronsketch/internal/system/ranks"
	"github.com/kronsketch/kronsketch/internal/system/workdir"
	"github.com/kronsketch/kronsketch/internal/trace/estimator"
)

// The names of pieces, and the exported fields of the records in them, are the format of a
// work folder. Changing one takes a new version.

// digest names an operator by its terms, in a spelling that no other code decides.
func digest(s traceless.Sum) string {
	var text strings.Builder
	fmt.Fprintf(&text, "%d %x", s.Qubits, s.Constant)
	for _, term := range s.Terms {
		fmt.Fprintf(&text, "|%x %s %d", real(term.Coefficient), term.Paulis, term.Qubits)
	}
	return workdir.Digest(text.String())
}

// inspectFolder checks the work folder, if there is one, without touching it.
func (p *problem) inspectFolder() (err error) {
	if p.opts.WorkDir == "" {
		return nil
	}
	if p.folder, err = workdir.Inspect(p.opts.WorkDir, workdir.Identity{Hamiltonian: digest(p.h), Seed: p.opts.Seed, Ranks: p.world.Size()}, p.world.Rank()); err != nil {
		return err
	}
	// The ranks of a machine share its disk. That all of them share one is not known.
	taken, free := p.folder.Room(imageSeries)
	p.disk = ranks.Min(p.world, taken+free/float64(p.world.Neighbours()))
	return nil
}

const imageSeries = "image-"

// probeKey spells what decides the probes, beside the folder's seed.
func (p *problem) probeKey() string {
	return fmt.Sprintf("%s %s %s", p.result.Backend, p.result.Sketch, p.result.Base)
}

// observableKey spells what is measured.
func (p *problem) observableKey() string {
	var text strings.Builder
	for _, o := range p.observables {
		fmt.Fprintf(&text, " %s %t", digest(p.operators[o.at]), o.fluctuation)
	}
	return text.String()
}

// pointRecord is a Point in a work folder. It is a type of its own so that Point can change.
type pointRecord struct {
	Beta, Bound       float64
	Values, Errors    []float64
	Reliable, Bounded bool
}

func recordOf(p Point) pointRecord {
	r := pointRecord{Beta: p.Beta, Reliable: p.Reliable, Bounded: p.LogZLowerBound != nil}
	for _, q := range append([]Quantity{p.LogZ, *p.FreeEnergy, p.Energy, p.HeatCapacity, p.Entropy}, p.Observables...) {
		r.Values, r.Errors = append(r.Values, q.Value), append(r.Errors, q.Error)
	}
	if r.Bounded {
		r.Bound = *p.LogZLowerBound
	}
	return r
}

func (r pointRecord) point() Point {
	at := func(i int) Quantity { return Quantity{r.Values[i], r.Errors[i]} }
	p := Point{Beta: r.Beta, LogZ: at(0), FreeEnergy: new(at(1)), Energy: at(2), HeatCapacity: at(3), Entropy: at(4), Reliable: r.Reliable}
	for i := 5; i < len(r.Values); i++ {
		p.Observables = append(p.Observables, at(i))
	}
	if r.Bounded {
		p.LogZLowerBound = &r.Bound
	}
	return p
}

type estimateRecord struct {
	Point   pointRecord
	Floor   float64
	Remarks []string
}

// recall returns an estimate from the work folder, or else makes it and keeps it there.
// The key spells what else of the backend it depends on.
func (p *problem) recall(key string, layout estimator.Layout, beta float64, estimate func() (estimated, error)) (estimated, error) {
	if p.folder == nil {
		return estimate()
	}
	name := "estimate-" + workdir.Digest(fmt.Sprintf("%s %s %s %d %d %x%s", p.probeKey(), key, layout.Method, layout.Probes, layout.Audit, beta, p.observableKey()))
	if r, found := workdir.Load[estimateRecord](p.folder, name, nil); ranks.All(p.team(), found) {
		return estimated{r.Point.point(), r.Floor, r.Remarks}, nil
	}
	e, err := estimate()
	if err != nil {
		return e, err
	}
	return e, workdir.Save(p.folder, name, estimateRecord{recordOf(e.point), e.floor, e.remarks}, nil)
}

// solveIn runs a solver with the work folder open, if it has a use for one.
func (p *problem) solveIn(ctx context.Context, solve solver) ([]Point, error) {
	if p.folder == nil {
		return solve(ctx)
	}
	if p.result.Backend == Exact {
		p.warn("the exact backend keeps nothing in the work folder")
		return solve(ctx)
	}
	if err := p.folder.Open(); err != nil {
		return nil, invalid(err)
	}
	defer p.folder.Close()
	if p.folder.Unlocked {
		p.warn("the work folder's file system has no locks, so nothing keeps a second run out of it")
	}
	points, err := solve(ctx)
	damaged := []float64{float64(p.folder.Damaged.Load())}
	if err == nil {
		p.team().Sum(damaged)
	}
	if damaged[0] > 0 {
		p.warn(fmt.Sprintf("%.0f damaged pieces of the work folder were computed again", damaged[0]))
	}
	return points, err
}
