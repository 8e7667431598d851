package hphi_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/format/hphi"
	"github.com/kronsketch/kronsketch/internal/format/modelfile"
	"github.com/kronsketch/kronsketch/internal/model/sites"
)

func TestStandardModeHasHPhisSignsAndBonds(t *testing.T) {
	var none modelfile.Given
	const chain = "lattice = chain\nL = 5\n"
	readsAs(t, "// A ring\nModel = \"SpinGC\";\nmethod = \"Full Diag\"\nLanczos_max=9\n"+chain+"J0xy = 0.5\nJ' = 2\nh = 0.3\nGamma = 0.1\nD = 4\n2S = 2", none,
		rows{}.ring(5, 1, 0.5, "Sx Sy").ring(5, 2, 2, "SdotS").ring(5, 0, 4, "Sz Sz").and(-0.3, "TotalSz").and(-0.1, "TotalSx"), "")
	readsAs(t, "model=SpinGC\nlattice=chain\nL=2\nJ=1.5", modelfile.Given{Parameters: map[string]complex128{"J": 2}}, rows{}.and(4, "SdotS", 0, 1), "")
	readsAs(t, "model=SpinGC\nlattice=ladder\nL=1\nW=2\n2S=3\nJ0=1\nJ1=2", none, rows{}.and(1, "SdotS", 0, 1).and(15, ""), "")
	readsAs(t, "model=SpinGC\nlattice=square\nW=3\nL=1\nJ=1", none, rows{}.ring(3, 1, 1, "SdotS").and(0.75, ""), "joins a spin ½ to itself")
	readsAs(t, "model=Spin\n"+chain+"h=0.3\n2Sz=1", none, rows{}.and(0.3, "TotalSz"), "follow HPhi")
	readsAs(t, "model=Spin\nlattice=chain\nL=4\nJ=1\nGamma=1\n2Sz=0", none, rows{}.ring(4, 1, 1, "SdotS"), "left out")
	readsAs(t, "model=SpinGCCMA\nlattice=chain\nL=8\nJ=1\nh=0", none, rows{}.ring(8, 1, 1, "SdotS"), "")
	readsAs(t, "model=KondoGC\nlattice=chain\nL=1\nJ=2\nU=3", none, rows{}.and(2, "SdotS", 0, 1).and(3, "Nupdn", 1), "")
	twisted := readsAs(t, "model=Hubbard\nlattice=chain\nL=3\nt=1\nU=4\nV=0.5\nmu=2\nphase0=180\nnelec=3\n2Sz=-1", none,
		rows{}.ring(3, 1, 1, "Hop").and(-2, "Hop", 2, 0).ring(3, 1, 0.5, "NtotNtot").and(4, "HubbardU").and(-2, "TotalN"), "")
	if want := []sites.Total{{Charge: sites.TwiceSz, Value: -1}, {Charge: sites.Particles, Value: 3}}; !reflect.DeepEqual(twisted.Totals, want) {
		t.Errorf("the ring has the totals %v", twisted.Totals)
	}
}

// Each coupling of a lattice must join all pairs at one distance, and no others.
func TestStandardModeCouplesShellsOfNeighbours(t *testing.T) {
	for lattice, shells := range map[string][]int{
		"square": {4, 4, 4}, "triangular": {6, 6, 6}, "honeycomb": {3, 6, 3}, "kagome": {4, 4},
		"cubic": {6, 12, 8}, "fcc": {12, 6}, "pyrochlore": {6},
	} {
		size := "a0W=6\na0L=1\na1W=-1\na1L=5"
		if len(shells) != 3 && lattice != "kagome" || lattice == "cubic" {
			size = "W=5\nL=5\nHeight=5"
		}
		var shorter float64
		for shell, neighbours := range shells {
			text := fmt.Sprintf("model=SpinGC\nlattice=%s\n%s\nJ%sz=1", lattice, size, strings.Repeat("'", shell))
			system := check.Must(hphi.ReadStandard(text, modelfile.Given{}))
			terms := system.Sum.Terms
			check.Near(t, text+": the bonds", float64(len(terms)), float64(neighbours*len(system.Sum.Sites)/2), 0)
			length := wrappedDistance(system, terms[0].Factors)
			for _, term := range terms {
				check.Near(t, text+": a bond's length", wrappedDistance(system, term.Factors), length, 1e-9)
			}
			check.AtMost(t, text+": the shell before", shorter+0.01, length)
			shorter = length
		}
	}
}

func wrappedDistance(s modelfile.System, ends []sites.Factor) float64 {
	images := [][]float64{s.Layout.Positions[ends[0].Site]}
	for _, period := range s.Layout.Periods {
		for _, image := range images {
			images = append(images, floats.AddTo(slices.Clone(image), image, period), floats.SubTo(slices.Clone(image), image, period))
		}
	}
	least := math.Inf(1)
	for _, image := range images {
		least = min(least, floats.Distance(image, s.Layout.Positions[ends[1].Site], 2))
	}
	return least
}

func TestSitesAreNumberedAlongWFirst(t *testing.T) {
	for size, want := range map[string]string{
		"lattice=chain\nL=3\na=2":                     "{[[0] [2] [4]] [[6]]}",
		"lattice=ladder\nL=2\nW=2":                    "{[[0 0] [0 1] [1 0] [1 1]] [[2 0] [0 2]]}",
		"lattice=square\nW=3\nL=2":                    "{[[0 0] [1 0] [2 0] [0 1] [1 1] [2 1]] [[3 0] [0 2]]}",
		"lattice=square\na0W=2\na0L=1\na1W=-1\na1L=2": "{[[0 0] [0 1] [1 1] [0 2] [1 2]] [[2 1] [-1 2]]}",
		"lattice=cubic\nW=2\nL=1\nHeight=2":           "{[[0 0 0] [1 0 0] [0 0 1] [1 0 1]] [[2 0 0] [0 1 0] [0 0 2]]}",
	} {
		if got := fmt.Sprint(readsAs(t, "model=SpinGC\n"+size, modelfile.Given{}, nil, "").Layout); got != want {
			t.Errorf("%q has the layout %s", size, got)
		}
	}
	alongW := rows{}.and(1, "SzSz", 0, 1).and(1, "SzSz", 1, 2).and(1, "SzSz", 2, 0).and(1, "SzSz", 3, 4).and(1, "SzSz", 4, 5).and(1, "SzSz", 5, 3)
	readsAs(t, "model=SpinGC\nlattice=square\nW=3\nL=2\nJ0z=1\nJ1z=1", modelfile.Given{},
		alongW.and(2, "SzSz", 0, 3).and(2, "SzSz", 1, 4).and(2, "SzSz", 2, 5), "")
}

// A hop gets the phase of each boundary that it crosses, and the conjugate if it crosses backwards.
func TestHopsAcrossATwistedBoundary(t *testing.T) {
	var want rows
	for site := range 9 {
		w, l := site%3+1, site/3-1
		degrees := 0.0
		if w == 3 {
			degrees += 30
		}
		if l == -1 {
			degrees -= 100
		}
		amplitude, to := -(0.5+0.25i)*cmplx.Rect(1, degrees*math.Pi/180), w%3+(l+3)%3*3
		for _, operator := range []string{"Cdagup Cup", "Cdagdn Cdn"} {
			want = want.and(amplitude, operator, to, site).and(cmplx.Conj(amplitude), operator, site, to)
		}
	}
	readsAs(t, "model=HubbardGC\nlattice=square\nW=3\nL=3\nt1'=0.5,0.25\nphase0=30\nphase1=100", modelfile.Given{}, want, "")
	antiperiodic := check.Must(hphi.ReadStandard("model=HubbardGC\nlattice=chain\nL=3\nt=1\nphase0=180", modelfile.Given{}))
	if !antiperiodic.Sum.IsReal() {
		t.Error("an antiperiodic ring is complex")
	}
}

func TestDoubtfulFilesAreRefused(t *testing.T) {
	const ring = "model=SpinGC\nlattice=chain\nL=4\n"
	for text, phrase := range map[string]string{
		ring + "J=1,5":      "plain number",
		ring + "J=1\nJ=2":   "line 5: J is already set",
		ring + "J=1\nJ0x=2": "the same bonds",
		"J' 0.5\n" + ring:   "not one keyword",
		"model=SpinGC\nlattice=chain\nL=3\nGamma_y=1\nJ''xz=1": "line 5, J''xz: the lattice is so small",
		"model=SpinGC\nlattice=chain\nL=1\n2S=2\nJxy=1\nJyx=1": "joins a site to itself",
		"model=SpinGCCMA\nlattice=chain\nL=8\nh=1":             "line 4: in the model SpinGCCMA",
		"model=SpinGCBoost\nlattice=chain\nL=8\nJ''=1":         "write model = SpinGC",
		ring + "Jay=1":                                             "no keyword",
		ring + "U=4":                                               "no coupling U",
		ring + "2Sz=0":                                             "fixes neither",
		"model=Spin\nlattice=chain\nL=4":                           "needs 2Sz",
		"model=tJ\nlattice=chain\nL=4":                             `"tj" is not supported`,
		"model=SpinGC\nlattice=wannier90":                          "wannier90",
		"model=KondoGC\nlattice=fcc\nJ=1":                          "Kondo model on the fcc",
		"model=SpinGC\nlattice=cubic\nW=99999":                     "limit",
		"model=SpinGC\nlattice=square\na0W=1\na0L=2\na1W=2\na1L=4": "no sites",
		"model=SpinGC\nlattice=square\nW=2\na0L=2":                 "not both",
		"model=SpinGC\nlattice=ladder\nL=2":                        "number of legs",
	} {
		if !hphi.IsStandard(text) {
			t.Errorf("%q is not recognised", text)
		}
		_, err := hphi.ReadStandard(text, modelfile.Given{})
		check.Fails(t, err, phrase)
	}
}
