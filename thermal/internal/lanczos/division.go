package lanczos

import (
	"slices"

	"github.com/kronsketch/kronsketch/internal/model/traceless"
	"github.com/kronsketch/kronsketch/internal/vectors/space"
	"github.com/kronsketch/kronsketch/thermal/internal/backend"
)

// division is a job's sectors, and how each of its operators is found in them.
type division struct {
	parts       []space.Sector
	projections []projection // There is one for each of the system's operators.
	measured    int          // So many operators need vectors.
	conjugate   space.Charge
}

// projection is an operator's traceless part in a sector: a charge, a charge's square, or a measured operator.
type projection struct {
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
			d.projections = append(d.projections, projection{charge: charge, measuredAt: -1})
			if o.Fluctuation {
				d.projections = append(d.projections, projection{charge, true, job.Operators[o.At+1].Constant, -1})
			}
			continue
		}
		d.projections = append(d.projections, projection{measuredAt: len(measured)})
		measured = append(measured, operator)
		if o.Fluctuation {
			if err := job.SquareOperator(o); err != nil {
				return d, err
			}
			d.projections = append(d.projections, projection{measuredAt: len(measured)})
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

// links ties the operator's trace, which has a place among those of the whole, to the traces of a sector's image.
// There it is a number, plus a sign times any measured part.
func (r projection) links(whole int, part space.Sector, image space.Image) []link {
	if at := r.measuredAt; at >= 0 {
		sign := image.Signs[at]
		return []link{{whole, 0, sign * part.Measured[at].Constant}, {whole, firstMeasured + at, sign}}
	}
	number := r.charge.In(image)
	if r.isSquare {
		number = number*number - r.constant
	}
	return []link{{whole, 0, number}}
}

// shift returns what a sector's place and a field add to the levels that are computed for it.
func (d division) shift(part space.Sector, image space.Image, field float64) float64 {
	return part.H.Constant + image.Shift - field*d.conjugate.In(image)
}
