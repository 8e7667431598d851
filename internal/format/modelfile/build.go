package modelfile

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/kronsketch/kronsketch/internal/model/sites"
	"github.com/kronsketch/kronsketch/lattice"
)

// Given is what the user adds to a file.
type Given struct {
	Parameters   map[string]complex128
	Spins        []float64     // They repeat along the sites of a file that names none.
	Sites        []*sites.Site // They are all the sites of a file that names none.
	Folder       string        // Any files that it names are sought here.
	SpinOrbitals *bool         // If set, it says whether an FCIDUMP's orbitals are.
	Shape        lattice.Shape // A unit cell is repeated over this.
}

// HasShape reports whether the user gave a size or a supercell.
func (g Given) HasShape() bool { return len(g.Shape.Size)+len(g.Shape.Supercell) > 0 }

// System is what a file of any format says of a system.
type System struct {
	Sum       sites.Sum
	Integrals *sites.Integrals // If set, those of a molecule add to the sum.
	Totals    []sites.Total    // The file asks only for the states with these.
	Layout    lattice.Layout
	Cluster   *lattice.Cluster // It is set for a unit cell.
	Warnings  []string
}

// Read parses a model file and builds it.
func Read(text string, given Given) (s System, err error) {
	f, err := Parse(text)
	if err != nil {
		return s, err
	}
	if err := f.evaluateCouplings(given.Parameters); err != nil {
		return s, err
	}
	s.Layout.Positions = f.positions
	if f.IsCell() || given.HasShape() {
		s.Cluster, s.Layout, err = f.repeatCell(given)
		if err != nil {
			return s, err
		}
	}
	s.Sum, err = f.sum(given, s.Cluster)
	if f.coordinates > 0 && f.positions == nil {
		f.notes.Warnf("the %s only count the sites, since they are not all points of the same one to three dimensions",
			keyCoordinates)
	}
	s.Warnings = f.notes.Warnings
	return s, err
}

// sum adds up the rows. The cluster is nil unless the file is a unit cell.
func (f *File) sum(given Given, cluster *lattice.Cluster) (sum sites.Sum, err error) {
	all, err := f.chooseSites(given, cluster)
	if err != nil {
		return sum, err
	}
	b, err := sites.NewBuilder(all)
	if err != nil {
		return sum, err
	}
	for _, r := range f.rows {
		for placed := range f.copies(r, cluster) {
			if err := placed.addTo(b, all); err != nil {
				return sum, err
			}
		}
	}
	if err := checkPhases(f.rows); err != nil {
		return sum, err
	}
	return b.Sum()
}

// chooseSites returns the file's own sites, or else those that the user or its operators imply.
func (f *File) chooseSites(given Given, cluster *lattice.Cluster) ([]*sites.Site, error) {
	switch {
	case f.sites != nil && given.Spins != nil:
		return nil, fmt.Errorf("the file has its own %s, so no spin can be given", keySites)
	case len(f.sites) > 1 && cluster != nil:
		return slices.Repeat(f.sites, cluster.Sites()/len(f.sites)), nil
	case len(f.sites) > 1:
		return f.sites, nil
	case f.sites == nil && len(given.Sites) > 0:
		return given.Sites, nil
	}
	kind, err := f.commonSite(given)
	if err != nil {
		return nil, err
	}
	var count int
	if cluster != nil {
		count = cluster.Sites()
	} else {
		count, err = f.countSites(len(given.Sites))
	}
	if err != nil {
		return nil, err
	}
	if kind == nil {
		return sites.RepeatSpins(given.Spins, count)
	}
	return slices.Repeat([]*sites.Site{kind}, count), nil
}

// commonSite returns the kind of all the sites, or nil if they are the given spins.
func (f *File) commonSite(given Given) (*sites.Site, error) {
	if f.sites != nil {
		return f.sites[0], nil
	}
	kind, err := f.impliedSite()
	switch {
	case kind != nil && given.Spins != nil:
		return nil, fmt.Errorf("the file has the operators of %s sites, so no spin can be given", kind.Name)
	case kind == sites.ProjectedElectron():
		f.notes.Warnf(`the file has t-J operators, so no site holds two electrons; %s = ["electron"] allows that`,
			keySites)
	case kind == sites.Fermion():
		f.notes.Warnf(`the file has NN, C or Cdag, so as in XDiag its fermions are spinless; `+
			`%s = ["fermion"] or ["electron"] says which are meant`, keySites)
	}
	return kind, err
}

// countSites counts the sites that the file describes. The fallback, if not 0, goes before what the rows imply.
func (f *File) countSites(fallback int) (int, error) {
	if len(f.sites) > 1 {
		return len(f.sites), nil
	}
	if count := cmp.Or(f.coordinates, fallback); count > 0 {
		return count, nil
	}
	mentioned := map[int]bool{}
	count := 0
	for _, r := range f.rows {
		for _, site := range r.sites {
			mentioned[site] = true
			count = max(count, site+1)
		}
	}
	if count == 0 {
		return 0, fmt.Errorf("no row names a site, so their number is not known; list them all in %s", keySites)
	}
	if !mentioned[0] && len(mentioned) == count-1 {
		return 0, fmt.Errorf("no row names site 0, so the rows seem to count from 1; "+
			"number the sites from 0, or if site 0 is free, list them all in %s", keySites)
	}
	for site := range count {
		if !mentioned[site] {
			f.notes.Warnf("no row names site %d, and %d of the %d sites are like that; they count as free sites, "+
				"and sites are numbered from 0", site, count-len(mentioned), count)
			break
		}
	}
	return count, nil
}
