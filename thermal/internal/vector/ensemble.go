package vector

import (
	"context"
	"slices"
	"sync/atomic"

	"github.com/kronsketch/kronsketch/internal/model/traceless"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/random/sketches"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/internal/trace/estimator"
	"github.com/kronsketch/kronsketch/internal/trace/probes"
	"github.com/kronsketch/kronsketch/internal/vectors/propagate"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/krsketch"
	"github.com/kronsketch/kronsketch/thermal/internal/backend"
	"github.com/kronsketch/kronsketch/thermal/internal/sampling"
)

// ensemble holds the probes and their images as they cool.
type ensemble[T num.Scalar] struct {
	job        *backend.Job
	storage    storage
	propagator *propagate.Propagator[T]
	scratch    probes.Scratch[T]

	main, audit, basis probeGroup[T]
}

// member is an image, and its place in its group.
type member[T num.Scalar] struct {
	image *propagate.Image[T]
	group *probeGroup[T]
	index int
}

func newEnsemble[T num.Scalar](
	job *backend.Job, storage storage, propagator *propagate.Propagator[T], scratch probes.Scratch[T],
) *ensemble[T] {
	states := int(job.Space.States())
	drawMain := func(count int) (kron.TestMatrix[T], error) {
		if job.Sketch.Factored() {
			return traceless.KhatriRao[T](job.Space, count, krsketch.Options{Base: job.Sketch.Base, Seed: job.Seed})
		}
		return sketches.Draw[T](job.Sketch, states, count, job.Seed)
	}
	drawAudit := func(count int) (kron.TestMatrix[T], error) {
		return sketches.Audit[T](states, count, job.Seed)
	}
	drawBasis := func(int) (kron.TestMatrix[T], error) {
		return probes.Basis[T]{SiteDims: []int{states}}, nil
	}
	e := &ensemble[T]{job: job, storage: storage, propagator: propagator, scratch: scratch}
	e.main = probeGroup[T]{key: sampling.ProbeKey(Name, job), draw: drawMain, ahead: storage.ahead}
	e.main.redrawn = !job.Sketch.Extends()
	e.audit = probeGroup[T]{key: "audit", draw: drawAudit, ahead: storage.ahead}
	e.basis = probeGroup[T]{key: "basis", draw: drawBasis}
	return e
}

// cool brings a layout's probes to the first of the rising betas. Their images are 2^exponent
// times those of the set. It tells progress the fraction of them that is done.
func (e *ensemble[T]) cool(
	ctx context.Context, layout estimator.Layout, betas []float64, progress func(float64),
) (set probes.Set[T], exponent int, err error) {
	set = probes.Set[T]{Scratch: e.scratch, World: e.job.World}
	members, err := e.enlist(layout, &set)
	if err != nil {
		return set, 0, err
	}
	var done atomic.Int64
	err = parallel.Try(ctx, e.scratch.Workers(), len(members), func(worker, j int) error {
		err := e.coolOne(ctx, members[j], betas, worker)
		progress(float64(done.Add(1)) / float64(len(members)))
		return err
	})
	if err != nil {
		return set, 0, err
	}

	images := make([]*propagate.Image[T], len(members))
	for j, m := range members {
		images[j] = m.image
	}
	if !e.storage.spills {
		return set, propagate.Align(images), nil
	}
	exponent = propagate.LargestExponent(images)
	for _, m := range members {
		reader := m.group.store.reader(m.index, m.image.Beta, e.scratch.Batch.Rows(), m.image.Exponent-exponent)
		set.Stored = append(set.Stored, reader)
	}
	return set, exponent, nil
}

// enlist adds a layout's probes to a set, and returns their images.
func (e *ensemble[T]) enlist(layout estimator.Layout, set *probes.Set[T]) ([]member[T], error) {
	if layout.Method == estimator.Complete {
		e.main, e.audit = probeGroup[T]{}, probeGroup[T]{} // Their memory is needed for the basis.
		return e.enlistGroup(&e.basis, layout.Probes, set)
	}
	main, err := e.enlistGroup(&e.main, layout.Probes-layout.Audit, set)
	if err != nil {
		return nil, err
	}
	audit, err := e.enlistGroup(&e.audit, layout.Audit, set)
	if err != nil {
		return nil, err
	}
	return slices.Concat(main, audit), nil
}

func (e *ensemble[T]) enlistGroup(g *probeGroup[T], count int, set *probes.Set[T]) (members []member[T], err error) {
	if count == 0 {
		return nil, nil
	}
	if g.drawn() != count {
		if err := g.redraw(count, e.job.World); err != nil {
			return nil, err
		}
	}
	if e.job.Folder != nil && g.store == nil {
		g.store = &imageStore[T]{
			series:    e.job.Folder.Series(g.seriesName()),
			world:     e.job.World,
			ground:    e.propagator.Ground(),
			everyBeta: e.storage.everyBeta,
		}
	}
	if e.storage.spills {
		g.grow(0)
	} else {
		g.grow(e.scratch.Batch.Rows())
		set.Blocks = append(set.Blocks, g.drawnBlocks()...)
	}
	set.TestMatrices = append(set.TestMatrices, g.omega)
	for j, image := range g.images[:count] {
		members = append(members, member[T]{image, g, j})
	}
	return members, nil
}

// coolOne takes an image to the first of the betas, from the coldest state that memory or the work folder has.
func (e *ensemble[T]) coolOne(ctx context.Context, m member[T], betas []float64, worker int) error {
	y, store := m.image, m.group.store
	if y.Beta == betas[0] {
		return nil
	}
	if e.storage.spills {
		*y = propagate.Image[T]{Values: e.scratch.Batch.Col(worker)}
	}
	if store != nil {
		isFinished := store.restore(y, m.index, betas[0])
		if isFinished {
			return nil
		}
	}
	if y.Beta == 0 {
		if err := m.group.omega.Probe(y.Values, m.index); err != nil {
			return err
		}
	}
	if err := e.propagator.Cool(ctx, y, betas, e.scratch.Workspace(worker)); err != nil {
		return err
	}
	if store == nil {
		return nil
	}
	return store.keep(y, m.index)
}
