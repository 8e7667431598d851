package lanczos

import (
	"slices"

	"github.com/kronsketch/kronsketch/internal/model/traceless"
	"github.com/kronsketch/kronsketch/internal/vectors/space"
	"github.com/kronsketch/kronsketch/thermal/internal/backend"
)

// division is a job's sectors, and how each of its operators is found in them.
type division struct {
	parts     []space.Sector
	readings  []reading // There is one for each of the system's operators.
	measured  int       // So many operators need vectors.
	conjugate space.Charge
}

// reading is an operator's traceless part in a sector: a charge, a charge's square, or a measured operator.
type reading struct {
	charge     space.Charge
	isSquare   bool
	constant   float64 // The square has this constant, which does not belong to its traceless part.
	measuredAt int     // It is −1 for a charge.
}

func divide(job *backend.Job) (d division, err error) {
	symmetry, err := job.Symmetry(space.Options{Strings: space.ForProducts})
	if err != nil {
		return d, err
	}
	var measured []traceless.Sum
	for _, o := range job.Observables {
		operator := job.Operators[o.At]
		if charge, isCharge := symmetry.AsCharge(operator); isCharge {
			d.readings = append(d.readings, reading{charge: charge, measuredAt: -1})
			if o.Fluctuation {
				d.readings = append(d.readings, reading{charge, true, job.Operators[o.At+1].Constant, -1})
			}
			continue
		}
		d.readings = append(d.readings, reading{measuredAt: len(measured)})
		measured = append(measured, operator)
		if o.Fluctuation {
			if err := job.SquareOperator(o); err != nil {
				return d, err
			}
			d.readings = append(d.readings, reading{measuredAt: len(measured)})
			measured = append(measured, job.Operators[o.At+1])
		}
	}
	if job.Fields != nil {
		d.conjugate, _ = symmetry.AsCharge(job.Conjugate) // A job has fields only if they couple to a charge.
	}
	d.measured = len(measured)
	d.parts, err = symmetry.Sectors(measured)
	return d, err
}

func (d division) isReal() bool {
	return !slices.ContainsFunc(d.parts, func(part space.Sector) bool { return !part.H.Real })
}

// sectorCount includes those that need not be computed.
func (d division) sectorCount() (count int) {
	for _, part := range d.parts {
		for _, image := range part.Images {
			count += int(image.Copies)
		}
	}
	return count
}

// in returns the number that the operator holds in a sector, and the sign with which its measured part adds to that.
func (r reading) in(part space.Sector, image space.Image) (number, sign float64) {
	if r.measuredAt >= 0 {
		sign = image.Signs[r.measuredAt]
		return sign * part.Measured[r.measuredAt].Constant, sign
	}
	number = r.charge.In(image)
	if r.isSquare {
		return number*number - r.constant, 0
	}
	return number, 0
}

// shift returns what a sector's place and a field add to the levels that are computed for it.
func (d division) shift(part space.Sector, image space.Image, field float64) float64 {
	return part.H.Constant + image.Shift - field*d.conjugate.In(image)
}
