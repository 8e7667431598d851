package squaring

import (
	"fmt"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/system/workdir"
	"github.com/kronsketch/kronsketch/mps"
)

// Record is what the compressions have used and shown. Its fields and those of the other records here are part of
// a work folder's format.
type Record struct {
	Compressions uint64
	Worst        LossRecord
	Drift        float64
	Refined      bool
}

// LossRecord is a [Loss] in a work folder. Each converts to the other.
type LossRecord struct {
	Error  float64
	Capped bool
}

type powerRecord[T num.Scalar] struct {
	Power    mps.Operator[T]
	Progress Record
}

// Record returns what [Powers.Resume] takes.
func (p *Powers[T]) Record() Record {
	return Record{p.compressions, LossRecord(p.Worst), p.Drift, p.opts.Refine}
}

// Resume takes in what the same calls had used and learned when they stored a piece.
func (p *Powers[T]) Resume(stored Record) {
	p.compressions = max(p.compressions, stored.Compressions)
	p.Worst = Worse(p.Worst, Loss(stored.Worst))
	p.Drift = max(p.Drift, stored.Drift)
}

// pieceName numbers the powers from the one where t times the norm bound is at most 0.1.
func (p *Powers[T]) pieceName(k int) string {
	for t := p.shortest; t*p.bound > 0.1; t /= 2 {
		k++
	}
	return fmt.Sprintf("%s-%d", p.Name, k)
}

// load returns the k-th power, if the work folder has it.
func (p *Powers[T]) load(k int) (power mps.Operator[T], found bool) {
	stored, found := workdir.Load[powerRecord[T]](p.Folder, p.pieceName(k), nil)
	isTooCoarse := p.opts.Thermal && p.opts.Refine && !stored.Progress.Refined // The errors of ρ rely on that.
	if !found || isTooCoarse {
		return power, false
	}
	p.Resume(stored.Progress)
	return stored.Power, true
}

func (p *Powers[T]) keep(k int, power mps.Operator[T]) error {
	return workdir.Save(p.Folder, p.pieceName(k), powerRecord[T]{power, p.Record()}, nil)
}
