package input

import (
	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/model/sites"
	"github.com/kronsketch/kronsketch/internal/model/traceless"
	"github.com/kronsketch/kronsketch/internal/system/workdir"
)

// Split returns a Hamiltonian within the sector that a user has named, in the form by which a work folder knows it.
func Split(h traceless.Written, sz *float64, particles *int, folder workdir.Conventions) (traceless.Sum, error) {
	totals, err := sites.Totals(sz, particles)
	if err != nil {
		return traceless.Sum{}, err
	}
	sum, err := h.Split(totals)
	if err == nil && len(sum.Space.SiteDims()) <= folder.MoleculeSites {
		return sum.InTerms()
	}
	return sum, err
}

// Adopt puts an observable, of whose two forms one is set, on the space of a Hamiltonian.
func Adopt(h traceless.Sum, sum hamiltonian.Sum, model hamiltonian.Model) (traceless.Sum, error) {
	written, err := traceless.Either(sum, model)
	if err != nil {
		return traceless.Sum{}, err
	}
	operator, err := h.Adopt(written)
	if err != nil {
		return operator, err
	}
	return operator, operator.CheckRange()
}
