package recovery

import (
	"errors"
	"fmt"
	"strings"

	"github.com/kronsketch/kronsketch/internal/random/sketches"
	"github.com/kronsketch/kronsketch/linalg"
)

// ErrDependent reports that one matrix of a family is a combination of the others.
var ErrDependent = errors.New("the basis is linearly dependent")

// baseWarning is empty unless the queries take so few values that they can fail to determine a fit.
func (p *Plan[T]) baseWarning() string { return sketches.Kind{Base: p.base}.Warning() }

// mayBeSingular is false where the system has full rank with probability 1.
func (p *Plan[T]) mayBeSingular() bool { return !p.family.isOrthogonal() || p.baseWarning() != "" }

// checkRank refuses queries whose answers would not determine the fit.
func (p *Plan[T]) checkRank() error {
	if !p.mayBeSingular() {
		return nil
	}
	fit, err := linalg.LeastSquares(p.system(), linalg.New[T](p.count, 0))
	if err != nil {
		return err
	}
	if fit.Rank < p.family.size {
		return explainRank(p, fit.Root)
	}
	return nil
}

// explainRank names the parameters that the queries cannot tell apart, given a basis of what they can.
func explainRank[T, S linalg.Scalar](p *Plan[T], determined linalg.Matrix[S]) error {
	const (
		unitLength = 1 - 1e-9 // This allows for rounding.
		mostNamed  = 5
	)
	q, _, err := linalg.QR(determined)
	if err != nil {
		return err
	}
	// Parameter k is determined if its axis lies in the span of q, so that row k has the length 1.
	var labels []string
	for k := range p.family.size {
		if q.RowRange(k, k+1).Norm() < unitLength {
			labels = append(labels, p.family.Label(k))
		}
	}
	if unnamed := len(labels) - mostNamed; unnamed > 1 {
		labels = append(labels[:mostNamed], fmt.Sprint(unnamed, " more"))
	}
	involved := fmt.Sprintf("only %d of the %d parameters, which leaves open %s",
		q.Cols(), p.family.size, strings.Join(labels, ", "))
	if p.baseWarning() != "" {
		return fmt.Errorf("the queries determine %s; Rademacher vectors can do that, so use a spherical base", involved)
	}
	return fmt.Errorf("%w: any queries determine %s; remove one of those", ErrDependent, involved)
}
