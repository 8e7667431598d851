package lanczos

import (
	"context"
	"fmt"
	"slices"

	"github.com/kronsketch/kronsketch/internal/krylov"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/system/workdir"
	"github.com/kronsketch/kronsketch/internal/vectors/hilbert"
	"github.com/kronsketch/kronsketch/linalg"
)

// measurements are what a block knows of the operators that are no numbers in its sector.
type measurements[T num.Scalar] struct {
	Levels [][]float64                // These are each operator's averages in each locked level.
	Rest   map[int][]operatorForms[T] // These are for the index of each β at which the block counts.
}

// operatorForms are Q*·O·Q and Ω*·O·Q, for an operator O and the basis Q of some [images].
type operatorForms[T num.Scalar] struct {
	Paired, Probed krylov.Small[T]
}

func (m measurements[T]) ofLevel(level, operator int) float64 {
	if m.Levels == nil {
		return 0
	}
	return m.Levels[level][operator]
}

// subject is a block of vectors to measure in: some locked levels, or the images at one temperature.
type subject[T num.Scalar] struct {
	levels []krylov.Level[T]
	at     int
}

// temperaturesOfBlocks lists, for each of a sector's blocks, the indices of the betas at which it counts.
func (s *solver[T]) temperaturesOfBlocks(c *sectorRun[T]) [][]int {
	temperatures := make([][]int, len(c.blocks))
	for at, beta := range s.job.Betas {
		for i, share := range s.blend(c, c.resolved(beta)).shares {
			if share > 0 {
				temperatures[i] = append(temperatures[i], at)
			}
		}
	}
	return temperatures
}

// measure runs each block again, and this time sums up its vectors.
func (s *solver[T]) measure(ctx context.Context) error {
	var tasks []task[T, measurements[T]]
	for _, c := range s.sectors {
		if s.measured == 0 || c.isSmall {
			continue
		}
		temperatures := s.temperaturesOfBlocks(c)
		for i, b := range c.blocks {
			if temperatures[i] != nil {
				tasks = append(tasks, s.measureTask(c, b, temperatures[i]))
			}
		}
	}
	return runTasks(ctx, s, tasks)
}

func (s *solver[T]) measureTask(c *sectorRun[T], b *block[T], temperatures []int) task[T, measurements[T]] {
	var subjects []subject[T]
	for levels := range slices.Chunk(b.locked.Levels, b.layout.Probes) {
		subjects = append(subjects, subject[T]{levels: levels})
	}
	detail := fmt.Sprint(b.history.Steps(), len(b.locked.Levels), s.job.ObservableKey())
	for _, at := range temperatures {
		if b.restWeight(c.resolved(s.job.Betas[at]), c.ground()) > 0 {
			subjects = append(subjects, subject[T]{at: at})
			detail += fmt.Sprintf(" %d %x", at, s.job.Betas[at])
		}
	}
	length := krylov.ShapeOf(c.states, b.layout.Probes).Len()
	held := s.images(c, b.layout.Probes, len(subjects))
	run := func(ctx context.Context, workspace []T, workers int) (measurements[T], error) {
		r := s.newRunner(c, b.index, b.layout, workspace[:2*length], workers)
		return r.measureAll(ctx, b, subjects, workspace[2*length:], r.pieceName("forms", detail))
	}
	keep := func(m measurements[T]) error {
		b.measured = m
		return nil
	}
	bytes := s.runBytes(c, b.layout.Probes) + float64(held)*blockBytes(c, b.layout.Probes)
	return task[T, measurements[T]]{float64(length) * float64(b.history.Steps()), (2 + held) * length, bytes, run, keep}
}

// meter is what all passes of a measurement share.
type meter[T num.Scalar] struct {
	*runner[T]
	block     *block[T]
	h         hilbert.BlockOperator
	operators []hilbert.BlockOperator
	vectors   linalg.Matrix[T] // These are the Ritz vectors, in terms of the Lanczos vectors.
}

// measureAll takes as many subjects a pass as some memory holds. The work folder keeps each pass.
func (r *runner[T]) measureAll(
	ctx context.Context, b *block[T], subjects []subject[T], memory []T, piece string,
) (found measurements[T], err error) {
	folder := r.job.Folder
	var stored measurementRecord[T]
	if folder != nil {
		stored, _ = workdir.Load[measurementRecord[T]](folder, piece, nil)
	}
	found = stored.restore()
	subjects = subjects[num.CeilDiv(len(found.Levels), b.layout.Probes)+len(found.Rest):]
	if len(subjects) == 0 {
		return found, nil
	}
	m, err := r.newMeter(b)
	if err != nil {
		return found, err
	}
	for some := range slices.Chunk(subjects, len(memory)/r.shape().Len()) {
		sums, err := m.sumUp(ctx, some, memory)
		if err != nil {
			return found, err
		}
		if err := m.read(ctx, some, sums, &found); err != nil {
			return found, err
		}
		if folder != nil {
			if err := workdir.Save(folder, piece, found.record(), nil); err != nil {
				return found, err
			}
		}
	}
	return found, nil
}

func (r *runner[T]) newMeter(b *block[T]) (m meter[T], err error) {
	m = meter[T]{runner: r, block: b}
	m.h, err = r.sector.operator(r.shape().Width)
	if err != nil {
		return m, err
	}
	for _, measured := range r.sector.Measured {
		operator, err := measured.BlockOperator(r.shape().Width)
		if err != nil {
			return m, err
		}
		m.operators = append(m.operators, operator)
	}
	m.vectors, err = b.history.Vectors()
	return m, err
}

// coefficients returns a subject's vectors in terms of the Lanczos vectors.
func (m meter[T]) coefficients(s subject[T]) (linalg.Matrix[T], error) {
	if s.levels == nil {
		images, err := m.block.images(m.sector.resolved(m.job.Betas[s.at]))
		if err != nil {
			return linalg.Matrix[T]{}, err
		}
		first := m.block.locked.Rest
		return krylov.Times(m.vectors.ColRange(first, first+images.q.Rows()), images.q), nil
	}
	return krylov.Coefficients(m.vectors, s.levels), nil
}

// sumUp repeats the recurrence, and returns the vectors of some subjects.
func (m meter[T]) sumUp(ctx context.Context, subjects []subject[T], memory []T) (sums []krylov.Block[T], err error) {
	sums = make([]krylov.Block[T], len(subjects))
	coefficients := make([]linalg.Matrix[T], len(subjects))
	for i, s := range subjects {
		sums[i], memory = krylov.NewBlock(m.shape(), memory)
		sums[i].Clear()
		coefficients[i], err = m.coefficients(s)
		if err != nil {
			return nil, err
		}
	}
	if err := m.start(ctx, m.h); err != nil {
		return nil, err
	}
	counted := func() { m.countProduct(m.sector.H, m.layout.Probes) }
	return sums, m.recurrence.Repeat(ctx, m.block.history, sums, coefficients, counted)
}

// read applies each operator to the subjects' vectors. The recurrence's two blocks now hold the probes and a product.
func (m meter[T]) read(
	ctx context.Context, subjects []subject[T], sums []krylov.Block[T], found *measurements[T],
) error {
	if err := m.start(ctx, m.h); err != nil {
		return err
	}
	// The recurrence starts from the probes, unless it has had to make them orthonormal first.
	probes, inverse := m.recurrence.Current()
	toProbes := krylov.Times(inverse, m.recurrence.B[0].Matrix())
	product := m.blocks()[1]
	for i, s := range subjects {
		var all []operatorForms[T]
		for _, operator := range m.operators {
			paired, err := m.passes.Multiply(ctx, operator, product, sums[i], linalg.Matrix[T]{})
			if err != nil {
				return err
			}
			overlaps, err := m.passes.Gram(ctx, probes, product)
			if err != nil {
				return err
			}
			probed := krylov.Times(toProbes.H(), overlaps.RowRange(0, toProbes.Rows()))
			all = append(all, operatorForms[T]{krylov.SmallOf(paired), krylov.SmallOf(probed)})
		}
		if s.levels == nil {
			found.Rest[s.at] = all
			continue
		}
		gram, err := m.passes.Gram(ctx, sums[i], sums[i])
		if err != nil {
			return err
		}
		found.addLevels(len(s.levels), all, gram)
	}
	return nil
}

// addLevels divides by each level's squared length, which a copy that rounding is about to make can move from 1.
func (m *measurements[T]) addLevels(count int, all []operatorForms[T], gram linalg.Matrix[T]) {
	for j := range count {
		var averages []float64
		for _, f := range all {
			averages = append(averages, num.Real(f.Paired.Matrix().At(j, j))/num.Real(gram.At(j, j)))
		}
		m.Levels = append(m.Levels, averages)
	}
}
