package hphi

import (
	"fmt"

	"github.com/kronsketch/kronsketch/internal/format/modelfile"
	"github.com/kronsketch/kronsketch/internal/model/sites"
)

// family is one of HPhi's models.
type family struct {
	name                 string
	hasSpins, hasOrbital bool
	isGrand              bool // It fixes no total.
}

// families are in the order of CalcModel.
var families = []family{
	{"Hubbard", false, true, false}, {"Spin", true, false, false}, {"Kondo", true, true, false},
	{"HubbardGC", false, true, true}, {"SpinGC", true, false, true}, {"KondoGC", true, true, true},
}

// totals checks the totals that a file gives. Nil stands for one that it does not.
func (f family) totals(electrons, twiceSz *int) (totals []sites.Total, err error) {
	switch {
	case f.isGrand && (electrons != nil || twiceSz != nil):
		return nil, fmt.Errorf("the model %s fixes neither 2Sz nor the number of electrons; "+
			"remove them, or take the model without GC", f.name)
	case !f.isGrand && f.hasOrbital && electrons == nil:
		return nil, fmt.Errorf("the model %s needs Ncond or nelec, the number of electrons; %[1]sGC does not", f.name)
	case !f.isGrand && !f.hasOrbital && twiceSz == nil:
		return nil, fmt.Errorf("the model %s needs 2Sz; %[1]sGC does not", f.name)
	case !f.hasOrbital && electrons != nil && *electrons != 0:
		return nil, fmt.Errorf("the model %s has no conduction electrons to count", f.name)
	}
	if twiceSz != nil {
		totals = append(totals, sites.Total{Charge: sites.TwiceSz, Value: *twiceSz})
	}
	if electrons != nil && f.hasOrbital {
		totals = append(totals, sites.Total{Charge: sites.Particles, Value: *electrons})
	}
	return totals, nil
}

// isUpsideDown reports whether HPhi counts as up the spins that its terms call down. That shows only in a
// spin model with a total other than 0.
func (f family) isUpsideDown(twiceSz *int) bool {
	return !f.hasOrbital && twiceSz != nil && *twiceSz != 0
}

// terms is a Hamiltonian under construction. It keeps the first error.
type terms struct {
	*sites.Builder
	sites []*sites.Site
	err   error

	dropsSelfExchange bool
}

func newTerms(all []*sites.Site) (*terms, error) {
	b, err := sites.NewBuilder(all)
	return &terms{Builder: b, sites: all}, err
}

func (t *terms) add(source string, coefficient complex128, operator string, at ...int) {
	if t.err == nil && coefficient != 0 {
		t.err = t.Add(coefficient, operator, at, source)
	}
}

// finish leaves out the terms that lead out of the sector, on which they have no effect.
func (t *terms) finish(totals []sites.Total) (s modelfile.System, err error) {
	if t.err != nil {
		return s, t.err
	}
	whole, err := t.Sum()
	if err != nil {
		return s, err
	}
	s.Sum, s.Totals = whole.Within(totals), totals
	if t.dropsSelfExchange {
		s.Warnings = append(s.Warnings, "a bond joins a spin ½ to itself; as in HPhi, only its constant Jz/4 counts")
	}
	for _, total := range totals {
		if err := whole.CheckConserves(total.Charge); err != nil {
			s.Warnings = append(s.Warnings, fmt.Sprintf("%v; the file fixes %s, so what would change that is left out",
				err, total))
		}
	}
	return s, nil
}
