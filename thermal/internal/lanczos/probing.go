package lanczos

import (
	"cmp"
	"context"
	"fmt"
	"hash/fnv"
	"math"

	"github.com/kronsketch/kronsketch/internal/krylov"
	"github.com/kronsketch/kronsketch/internal/model/traceless"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/random/sketches"
	"github.com/kronsketch/kronsketch/internal/random/stream"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/internal/trace/estimator"
	"github.com/kronsketch/kronsketch/internal/vectors/space"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/krsketch"
	"github.com/kronsketch/kronsketch/thermal/internal/backend"
)

const defaultMostProbes = 4096

// probing says which probes each sector gets.
type probing struct {
	method      string
	sketch      sketches.Kind
	count, most int     // A sector starts with so many probes, and a tolerance may ask for the second.
	auditShare  float64 // This share of each block is audit probes.
	isAsked     bool    // The user gave the count.
}

func newProbing(job *backend.Job, isComplex bool) probing {
	p := probing{method: job.Layout.Method, sketch: job.Sketch, isAsked: job.AskedProbes != 0}
	if p.sketch == (sketches.Kind{}) {
		p.sketch.Name = sketches.Spherical // Within a sector they are far more accurate than Khatri–Rao probes.
	}
	p.sketch.Name = cmp.Or(p.sketch.Name, sketches.KhatriRao)
	p.sketch.Base = p.sketch.ResolvedBase(isComplex)
	p.most = cmp.Or(job.MaxProbes, max(defaultMostProbes, job.AskedProbes))
	p.count = cmp.Or(job.AskedProbes, min(p.most, defaultProbes(job)))
	switch {
	case job.AskedAudit > 0:
		p.auditShare = min(1, float64(job.AskedAudit)/float64(p.count))
	case !p.sketch.Dense() && job.AskedAudit == 0:
		// When cold, one block may be all that counts, and a quarter of that is too few.
		p.auditShare = max(0.5, float64(job.Layout.Audit)/float64(job.Layout.Probes))
	}
	return p
}

// defaultProbes gives a larger space fewer, since at one temperature its errors are smaller.
func defaultProbes(job *backend.Job) int {
	switch states := job.Space.States(); {
	case states > 1<<29:
		return 8
	case states > 1<<25 || job.Tolerance > 0:
		return 16
	}
	return 32
}

func (p probing) sketchWarnings() (warnings []string) {
	if warning := p.sketch.Warning(); warning != "" {
		warnings = append(warnings, warning)
	}
	if p.auditShare == 1 && !p.sketch.Dense() {
		warnings = append(warnings, sketches.AllAudit)
	}
	return warnings
}

// layout returns a block of about so many probes, or of as few more as its estimator needs.
func (p probing) layout(probes int) estimator.Layout {
	const leastAudit = 2
	for ; ; probes++ {
		l := estimator.Layout{Method: p.method, Probes: probes}
		if p.auditShare > 0 {
			l.Audit = max(leastAudit, int(math.Round(p.auditShare*float64(probes))))
		}
		for l.Audit > leastAudit && l.Check() != nil {
			l.Audit--
		}
		if l.Check() == nil {
			return l
		}
	}
}

// blockLayout shares the starting probes evenly among blocks of at most a width. Later blocks are full.
func (p probing) blockLayout(index, width int) estimator.Layout {
	blocks := num.CeilDiv(p.count, width)
	if index >= blocks {
		return p.layout(width)
	}
	return p.layout((p.count + blocks - 1 - index) / blocks)
}

// dense returns how many of a block's probes are dense. They are its last ones.
func (p probing) dense(l estimator.Layout) int {
	if p.sketch.Dense() {
		return l.Probes
	}
	return l.Audit
}

// locking returns how many of a block's probes count the converged levels. Hutchinson's estimator
// is the finite-temperature Lanczos method as others run it, and so counts none.
func (p probing) locking(l estimator.Layout) int {
	if p.method == estimator.Hutchinson {
		return 0
	}
	return p.dense(l)
}

// key names a block's probes in a work folder, whose seed decides the rest.
func (p probing) key(sector space.Sector, index int, l estimator.Layout) string {
	return fmt.Sprintf("%s|%s %s %d %d %d", sector.Name(), p.sketch.Name, p.sketch.Base, index, l.Probes, l.Audit)
}

// drawProbes writes the block's probes into the plain columns of some memory.
func (r *runner[T]) drawProbes(ctx context.Context, dst krylov.Block[T]) (err error) {
	name := fnv.New32a()
	_, _ = name.Write([]byte(r.sector.Name())) // A hash never fails.
	seed := stream.New(r.job.Seed, stream.Sectors, int(name.Sum32()), r.index).Uint64()
	l := r.layout
	own := l.Probes - l.Audit
	var main, audit kron.TestMatrix[T]
	switch {
	case own == 0:
	case r.sketch.Factored():
		main, err = traceless.KhatriRao[T](r.sector.H.Space, own, krsketch.Options{Base: r.sketch.Base, Seed: seed})
	default:
		main, err = sketches.Draw[T](r.sketch, dst.Rows, own, seed)
	}
	if err != nil {
		return err
	}
	if l.Audit > 0 {
		audit, err = sketches.Audit[T](dst.Rows, l.Audit, seed)
		if err != nil {
			return err
		}
	}
	return parallel.Try(ctx, r.passes.Workers, l.Probes, func(_, j int) error {
		if j < own {
			return main.Probe(dst.Column(j), j)
		}
		return audit.Probe(dst.Column(j), j-own)
	})
}
