package traceless

import (
	"slices"

	"github.com/kronsketch/kronsketch/internal/model/sites"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/vectors/sector"
	"github.com/kronsketch/kronsketch/mps"
)

// FixedTotals returns those that all states of the space have.
func (s Sum) FixedTotals() []sites.Total {
	if basis, isOnSites := s.Space.(*sector.Basis); isOnSites {
		return basis.Totals
	}
	return nil
}

// InSector reports whether the space is only a part of that of its sites.
func (s Sum) InSector() bool { return len(s.FixedTotals()) > 0 }

// SharesAmongIslands reports whether a fixed total is shared out among [sites.Sum.HasCoupledIslands].
func (s Sum) SharesAmongIslands() bool {
	return slices.ContainsFunc(s.FixedTotals(), func(total sites.Total) bool {
		sum, err := s.OnSites()
		return err == nil && sum.HasCoupledIslands(total.Charge)
	})
}

// Projector returns the projector onto the space of an operator with terms.
func Projector[T num.Scalar](s Sum) (mps.Operator[T], error) {
	basis, err := s.Basis()
	if err != nil {
		return mps.Operator[T]{}, err
	}
	return sector.Projector[T](basis)
}

// Excesses returns each fixed total less its value. They vanish in the sector.
func (s Sum) Excesses() (excesses []Sum, err error) {
	basis, err := s.Basis()
	if err != nil {
		return nil, err
	}
	for _, total := range basis.Totals {
		excess, err := sites.Excess(basis.Sites, total)
		if err != nil {
			return nil, err
		}
		excesses = append(excesses, OnBasis(basis, excess))
	}
	return excesses, nil
}

// Tilted returns the operator less a potential times each of its [Sum.Excesses].
// That changes the weights of the other sectors, and nothing in its own.
func (s Sum) Tilted(excesses []Sum, potentials []float64) (tilted Sum, err error) {
	tilted = s
	for i, excess := range excesses {
		tilted, err = tilted.Plus(-potentials[i], excess)
		if err != nil {
			return Sum{}, err
		}
	}
	return tilted, nil
}
