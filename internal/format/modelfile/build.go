package modelfile

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/kronsketch/kronsketch/internal/format/textfile"
	"github.com/kronsketch/kronsketch/internal/model/geometry"
	"github.com/kronsketch/kronsketch/internal/model/sites"
)

// Given is what the user adds to a file.
type Given struct {
	Parameters   map[string]complex128
	Spins        []float64     // They repeat along the sites of a file that names none.
	Sites        []*sites.Site // They are all the sites of a file that names none.
	Folder       string        // Any files that it names are sought here.
	SpinOrbitals *bool         // If set, it says whether an FCIDUMP's orbitals are.
}

// System is what a file of any format says of a system.
type System struct {
	Sum       sites.Sum
	Integrals *sites.Integrals // If set, those of a molecule add to the sum.
	Totals    []sites.Total    // The file asks only for the states with these.
	Layout    geometry.Layout
	Warnings  []string
}

// Read parses a model file and builds it.
func Read(text string, given Given) (s System, err error) {
	f, err := Parse(text)
	if err != nil {
		return s, err
	}
	s.Sum, s.Warnings, err = f.Build(given)
	s.Layout.Positions = f.positions
	if f.coordinates > 0 && f.positions == nil {
		s.Warnings = append(s.Warnings, "the "+keyCoordinates+" only count the sites, "+
			"since they are not all points of the same one to three dimensions")
	}
	return s, err
}

// Names returns the named couplings that the rows use.
func (f *File) Names() []string {
	names := map[string]bool{}
	for _, r := range f.rows {
		if r.parameter != "" {
			names[r.parameter] = true
		}
	}
	return slices.Sorted(maps.Keys(names))
}

// Build returns the file's operator. Call it once.
func (f *File) Build(given Given) (sum sites.Sum, warnings []string, err error) {
	values, err := f.values(given.Parameters)
	if err != nil {
		return sum, nil, err
	}
	all, err := f.chooseSites(given)
	if err != nil {
		return sum, nil, err
	}
	b, err := sites.NewBuilder(all)
	if err != nil {
		return sum, nil, err
	}
	for i, r := range f.rows {
		if r.parameter != "" {
			f.rows[i].coupling = values[r.parameter]
		}
		if err := f.rows[i].addTo(b, all); err != nil {
			return sum, nil, err
		}
	}
	if err := checkPhases(f.rows); err != nil {
		return sum, nil, err
	}
	sum, err = b.Sum()
	return sum, f.notes.Warnings, err
}

// values returns a value for every named coupling.
func (f *File) values(given map[string]complex128) (map[string]complex128, error) {
	names := f.Names()
	isUsed := func(name string) bool {
		_, found := slices.BinarySearch(names, name)
		return found
	}
	for _, name := range slices.Sorted(maps.Keys(given)) {
		if !isUsed(name) {
			return nil, fmt.Errorf("no row has the coupling %s; %s", textfile.Excerpt(name), listNames(names))
		}
	}
	for _, name := range slices.Sorted(maps.Keys(f.parameters)) {
		if !isUsed(name) {
			f.notes.Warnf("no row uses the parameter %s", textfile.Excerpt(name))
		}
	}
	values := maps.Clone(f.parameters)
	maps.Copy(values, given)
	for _, r := range f.rows {
		if _, isSet := values[r.parameter]; r.parameter != "" && !isSet {
			return nil, fmt.Errorf("%s: the coupling %s has no value; set it (--set NAME=VALUE), "+
				"or give it in [%s]; %s", r.source, textfile.Excerpt(r.parameter), keyParameters, listNames(names))
		}
	}
	return values, nil
}

func listNames(names []string) string {
	const mostListed = 12
	switch {
	case len(names) == 0:
		return "the file has no named coupling"
	case len(names) > mostListed:
		names = append(slices.Clone(names[:mostListed]), "…")
	}
	return "the file's couplings are " + strings.Join(names, ", ")
}

// chooseSites returns the file's own sites, or else those that the user or its operators imply.
func (f *File) chooseSites(given Given) ([]*sites.Site, error) {
	switch {
	case f.sites != nil && given.Spins != nil:
		return nil, fmt.Errorf("the file has its own %s, so no spin can be given", keySites)
	case len(f.sites) > 1:
		return f.sites, nil
	case f.sites == nil && len(given.Sites) > 0:
		return given.Sites, nil
	}
	kind, err := f.commonSite(given)
	if err != nil {
		return nil, err
	}
	count, err := f.countSites(given)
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

// countSites counts the sites of a file that does not list them all.
func (f *File) countSites(given Given) (int, error) {
	if f.coordinates > 0 {
		return f.coordinates, nil
	}
	if len(given.Sites) > 0 {
		return len(given.Sites), nil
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
