package network

import (
	"slices"

	"github.com/kronsketch/kronsketch/internal/job/notes"
	"github.com/kronsketch/kronsketch/internal/model/traceless"
	"github.com/kronsketch/kronsketch/thermal/internal/backend"
	"github.com/kronsketch/kronsketch/thermal/internal/thermo"
)

// A network's time depends on its bonds, and nothing but running it shows those. So a forecast
// makes a pilot run of a small part of the job on a short chain, and scales that up.

// Pilot returns the job on a chain of at least so many sites and in all sectors, with no effect on the
// job itself. It also returns how many times as long the same work takes on the whole chain.
func (n *Network[T]) Pilot(sites int) (short *backend.Job, scale float64, err error) {
	excision := n.H.ExcisionTo(sites)
	h, err := n.H.Shortened(excision)
	if err != nil {
		return nil, 0, err
	}
	system := &thermo.System{Space: h.Space, H: h, Observables: n.Observables}
	system.Operators = make([]traceless.Sum, len(n.Operators))
	for _, o := range n.Observables {
		system.Operators[o.At], err = n.Operators[o.At].Shortened(excision)
		if err != nil {
			return nil, 0, err
		}
	}
	if n.Spins != nil {
		if err := system.WantCorrelations(); err != nil {
			return nil, 0, err
		}
	}
	short = &backend.Job{System: system, Betas: n.Betas, Options: n.Options, Machine: n.Machine}
	short.Folder, short.Notes = nil, &notes.Notes{}

	// Near the ends the bonds are small, and about so many sites cost nothing.
	const freeSites = 5
	shortSites := len(h.Space.SiteDims())
	return short, float64(max(1, n.Sites-freeSites)) / float64(max(1, shortSites-freeSites)), nil
}

// Spread returns up to so many indices below count. They are evenly spaced and rising, and end with the last.
func Spread(count, most int) (indices []int) {
	taken := min(count, most)
	for i := range taken {
		indices = append(indices, (i+1)*count/taken-1)
	}
	return slices.Compact(indices)
}
