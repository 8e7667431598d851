package hphi

import (
	"errors"
	"fmt"
	"maps"
	"math/cmplx"
	"slices"
	"strings"

	"github.com/kronsketch/kronsketch/internal/format/modelfile"
	"github.com/kronsketch/kronsketch/internal/format/textfile"
	"github.com/kronsketch/kronsketch/internal/model/sites"
)

// standard is a Standard-mode file on its way to a Hamiltonian.
type standard struct {
	*settings
	family  family
	cluster *cluster
	terms   *terms
}

// ReadStandard reads a Standard-mode file.
func ReadStandard(text string, given modelfile.Given) (system modelfile.System, err error) {
	var s standard
	s.settings, err = parseSettings(text)
	if err != nil {
		return system, err
	}
	if err := s.override(given.Parameters); err != nil {
		return system, err
	}
	s.family = s.readFamily()
	s.checkBoost()
	s.cluster, err = s.readCluster()
	if err != nil {
		return system, err
	}
	if err := s.placeSites(); err != nil {
		return system, err
	}
	electrons, twiceSz := s.readTotals()
	s.addSiteTerms(s.family.isUpsideDown(twiceSz))
	s.addBonds()
	layout := s.readLayout(s.cluster)
	s.checkUnused("HPhi's " + s.family.name + " model on the " + s.cluster.name + " lattice")
	if s.err != nil {
		return system, s.err
	}
	totals, err := s.family.totals(electrons, twiceSz)
	if err != nil {
		return system, err
	}
	system, err = s.terms.finish(totals)
	layout.Positions = slices.Repeat(layout.Positions, len(s.terms.sites)/s.cluster.Sites())
	system.Layout = layout
	system.Warnings = slices.Concat(s.notes.Warnings, system.Warnings)
	return system, err
}

func (s *standard) readFamily() family {
	word := s.word("model")
	spellings := strings.NewReplacer("fermion", "", "lattice", "", "gccma", "gc", "gcboost", "gc")
	for _, f := range families {
		if strings.EqualFold(f.name, spellings.Replace(word)) {
			return f
		}
	}
	if s.err == nil {
		s.fail(textfile.Errorf(s.byKey["model"].line, "the model %s is not supported; "+
			"use Spin, Hubbard or Kondo, perhaps with GC", textfile.Excerpt(word)))
	}
	return family{}
}

// checkBoost refuses the terms in which HPhi's SpinGCCMA differs from its SpinGC, against its manual.
// It doubles h and Gamma_y, and loses Gamma, D and third neighbours.
func (s *standard) checkBoost() {
	model := s.word("model")
	if !strings.HasSuffix(model, "gccma") && !strings.HasSuffix(model, "gcboost") {
		return
	}
	for _, name := range slices.Sorted(maps.Keys(s.byKey)) {
		found := s.byKey[name]
		differs := slices.Contains([]string{"h", "gamma", "gamma_y", "d"}, name) || strings.Contains(name, "''")
		if differs && s.number(found, false) != 0 {
			s.fail(textfile.Errorf(found.line, "in the model SpinGCCMA, HPhi doubles h and Gamma_y, and loses Gamma, "+
				"D and J''; write model = SpinGC to have %s as it stands", found.key))
		}
	}
}

func (s *standard) readTotals() (electrons, twiceSz *int) {
	for _, name := range []string{"nelec", "ncond"} {
		count, isSet := s.whole(name)
		if isSet && electrons != nil {
			s.fail(errors.New("nelec and ncond are the same thing; give one"))
		} else if isSet {
			electrons = &count
		}
	}
	if value, isSet := s.whole("2sz"); isSet {
		twiceSz = &value
	}
	return electrons, twiceSz
}

// placeSites puts any spins first, and then any electrons.
func (s *standard) placeSites() (err error) {
	var all []*sites.Site
	count := s.cluster.Sites()
	if s.family.hasSpins {
		twice, isSet := s.whole("2s")
		if !isSet {
			twice = 1
		}
		all, err = sites.RepeatSpins([]float64{float64(twice) / 2}, count)
	}
	if s.err != nil || err != nil {
		return errors.Join(s.err, err)
	}
	if s.family.hasOrbital {
		all = append(all, slices.Repeat([]*sites.Site{sites.Electron()}, count)...)
	}
	// There, HPhi gives some of the local spins no coupling or no field, against its manual.
	if len(all) > count && (s.cluster.name == pyrochlore.name || s.cluster.name == fcc.name) {
		return fmt.Errorf("the Kondo model on the %s lattice is not supported; "+
			"give the namelist.def that HPhi -sdry makes of it", s.cluster.name)
	}
	s.terms, err = newTerms(all)
	return err
}

// firstOrbital returns the number of the first site that has electrons.
func (s *standard) firstOrbital() int { return len(s.terms.sites) - s.cluster.Sites() }

func (s *standard) addSiteTerms(isUpsideDown bool) {
	onEach := func(name string, sign complex128, operator string, first int) {
		found := s.take(name)
		if found == nil {
			return
		}
		coefficient := sign * s.number(found, false)
		for site := first; site < len(s.terms.sites); site++ {
			at := slices.Repeat([]int{site}, len(strings.Fields(operator)))
			s.terms.add(found.String(), coefficient, operator, at...)
		}
	}
	if field := s.take("h"); field != nil && isUpsideDown && s.number(field, false) != 0 {
		s.notes.Repeatf(field.line, "in the model Spin, HPhi's h adds +h·Sz to the energy of the file's 2Sz, "+
			"against its manual; the results follow HPhi")
		onEach("h", 1, "Sz", 0)
	} else {
		onEach("h", -1, "Sz", 0)
	}
	onEach("gamma", -1, "Sx", 0)
	onEach("gamma_y", -1, "Sy", 0)
	if !s.family.hasOrbital {
		onEach("d", 1, "Sz Sz", 0)
		return
	}
	onEach("mu", -1, "Ntot", s.firstOrbital())
	onEach("u", 1, "Nupdn", s.firstOrbital())
	if !s.family.hasSpins {
		return
	}
	for _, part := range s.readParts("j", "") {
		for site := range s.firstOrbital() {
			s.terms.add(part.source, part.coefficient, part.operator, s.firstOrbital()+site, site)
		}
	}
}

// part is a coupling times an operator on the two ends of a bond.
type part struct {
	source      string
	coefficient complex128
	operator    string
}

func (s *standard) addBonds() {
	for _, b := range s.cluster.bonds {
		couplings := []string{b.coupling}
		if general, exists := s.cluster.generalCoupling(b); exists {
			couplings = append(couplings, general)
		}
		if s.family.hasOrbital {
			s.addElectronBond(b, couplings)
			continue
		}
		for _, part := range s.readParts("j", couplings...) {
			for ends := range s.cluster.Repeat(b.ends()...) {
				s.addSpinBond(part, ends[0], ends[1])
			}
		}
	}
}

// addSpinBond follows HPhi, which exchanges no spin ½ with itself.
func (s *standard) addSpinBond(p part, from, to int) {
	isMixed := !slices.Contains([]string{"SdotS", "Sx Sx", "Sy Sy", "Sz Sz"}, p.operator)
	if from == to && isMixed && p.coefficient != 0 { // HPhi stops at some of these, and drops others.
		s.fail(fmt.Errorf("%s: the lattice is so small that this bond joins a site to itself, "+
			"where HPhi has no product of two different components; take a larger one", p.source))
		return
	}
	exchanges := slices.Contains([]string{"SdotS", "Sx Sx", "Sy Sy"}, p.operator)
	if from == to && s.terms.sites[from].IsSpinHalf() && exchanges {
		s.terms.dropsSelfExchange = s.terms.dropsSelfExchange || p.coefficient != 0
		if p.operator != "SdotS" {
			return
		}
		p.operator = "Sz Sz"
	}
	s.terms.add(p.source, p.coefficient, p.operator, from, to)
}

func (s *standard) addElectronBond(b bond, couplings []string) {
	hoppings, repulsions := s.readParts("t", couplings...), s.readParts("v", couplings...)
	for ends, windings := range s.cluster.Repeat(b.ends()...) {
		from, to := ends[0]+s.firstOrbital(), ends[1]+s.firstOrbital()
		phase := s.cluster.phase(windings[1])
		for _, hopping := range hoppings {
			for _, operator := range []string{"Cdagup Cup", "Cdagdn Cdn"} {
				s.terms.add(hopping.source, -phase*hopping.coefficient, operator, to, from)
				s.terms.add(hopping.source, -cmplx.Conj(phase*hopping.coefficient), operator, from, to)
			}
		}
		for _, repulsion := range repulsions {
			s.terms.add(repulsion.source, repulsion.coefficient, "NtotNtot", from, to)
		}
	}
}

// components lists what may end a keyword of the exchange, and the operator that it multiplies.
var components = [][2]string{
	{"", "SdotS"}, {"x", "Sx Sx"}, {"y", "Sy Sy"}, {"z", "Sz Sz"},
	{"xy", "Sx Sy"}, {"yx", "Sy Sx"}, {"xz", "Sx Sz"}, {"zx", "Sz Sx"}, {"yz", "Sy Sz"}, {"zy", "Sz Sy"},
}

// readParts returns the exchange j, the hopping t or the repulsion v that one of some keywords sets. The first may be
// given by its components.
func (s *standard) readParts(letter string, couplings ...string) (parts []part) {
	endings := components
	if letter != "j" {
		endings = components[:1]
	}
	var first *setting
	for _, coupling := range couplings {
		isTaken := first != nil
		for _, component := range endings {
			found := s.take(letter + coupling + component[0])
			if found == nil {
				continue
			}
			if isTaken {
				s.fail(textfile.Errorf(found.line, "%s and %s on line %d set the same bonds; give one of them",
					found.key, first.key, first.line))
			}
			first, isTaken = found, isTaken || component[0] == ""
			parts = append(parts, part{found.String(), s.number(found, letter == "t"), component[1]})
		}
	}
	return parts
}
