package modelfile

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/kronsketch/kronsketch/internal/format/textfile"
	"github.com/kronsketch/kronsketch/internal/quantum/geometry"
	"github.com/kronsketch/kronsketch/internal/quantum/sites"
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
	for _, r := range f.rows {
		coupling := r.coupling
		if r.parameter != "" {
			coupling = values[r.parameter]
		}
		if err := b.Add(coupling, r.operator, r.sites, r.source); err != nil {
			return sum, nil, err
		}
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
	kind := f.impliedSite()
	switch {
	case f.sites != nil && given.Spins != nil:
		return nil, fmt.Errorf("the file has its own %s, so no spin can be given", keySites)
	case len(f.sites) > 1:
		return f.sites, nil
	case f.sites == nil && len(given.Sites) > 0:
		return given.Sites, nil
	case f.sites != nil:
		kind = f.sites[0]
	case kind != nil && given.Spins != nil:
		return nil, errors.New("the file has the operators of electrons, so no spin can be given")
	case kind == sites.ProjectedElectron():
		f.notes.Warnf(`the file has t-J operators, so no site holds two electrons; %s = ["electron"] allows that`,
			keySites)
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

// impliedSite returns the kind of electron that the operators call for, or nil.
func (f *File) impliedSite() (kind *sites.Site) {
	for _, r := range f.rows {
		if strings.HasPrefix(strings.TrimSpace(r.operator), "tJ") {
			return sites.ProjectedElectron()
		}
		if isElectronic(r.operator) {
			kind = sites.Electron()
		}
	}
	return kind
}

// isElectronic leaves out N and NN, which are also those of bosons and spinless fermions.
func isElectronic(operator string) bool {
	isSpinless := func(name string) bool { return name == "N" || name == "NN" }
	needsElectron := sites.Electron().Supports(operator) && !sites.SpinHalf().Supports(operator)
	return needsElectron && !slices.ContainsFunc(strings.Fields(operator), isSpinless)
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
	for site := range count {
		if !mentioned[site] {
			f.notes.Warnf("no row names site %d, and %d of the %d sites are like that; they count as free sites, "+
				"and sites are numbered from 0", site, count-len(mentioned), count)
			break
		}
	}
	return count, nil
}
