package sites

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"sync"
	"unicode"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/linalg"
)

const spinHalfName = "spin 1/2"

// Spin returns a spin of a size, whose levels run from Sᶻ = size down to −size.
func Spin(size float64) (*Site, error) {
	twice := 2 * size
	if twice != math.Round(twice) || twice < 1 {
		return nil, fmt.Errorf("a spin is a positive multiple of 1/2, not %v", size)
	}
	if twice >= MaxDim {
		return nil, fmt.Errorf("a spin of %v has more than the limit of %d levels", size, MaxDim)
	}
	return newSpin(int(twice)), nil
}

func newSpin(twice int) *Site {
	s := newSite("spin "+FormatHalves(twice), twice+1)
	twiceSz := make([]int, s.Dim)
	for level := range twiceSz {
		twiceSz[level] = twice - 2*level
	}
	s.defineSpin(twiceSz, func(row, col int) float64 {
		if col != row+1 {
			return 0
		}
		return math.Sqrt(float64(col * (s.Dim - col))) // This is √(S(S + 1) − m(m + 1)) for m = S − col.
	})
	return s
}

// SpinHalf returns a spin ½.
var SpinHalf = sync.OnceValue(func() *Site { return newSpin(1) })

// Qubit returns a spin ½ whose level 1 also counts as a particle, as it does after a Jordan–Wigner map.
var Qubit = sync.OnceValue(func() *Site {
	s := newSpin(1)
	s.defineNumber([]int{0, 1})
	return s
})

// Boson returns a mode that holds up to so many bosons.
func Boson(most int) (*Site, error) {
	if most < 1 || most >= MaxDim {
		return nil, fmt.Errorf("a site holds from 1 to the limit of %d bosons, not %d", MaxDim-1, most)
	}
	s := newSite(fmt.Sprintf("boson:%d", most), most+1)
	s.defineMode(species{"Adag", "A"})
	s.defineDiagonal("Nupdn", func(n int) float64 { return float64(n * (n - 1) / 2) })
	return s, nil
}

// Fermion returns a mode for one spinless fermion.
var Fermion = sync.OnceValue(func() *Site {
	s := newSite("fermion", 2)
	s.Odd[1] = true
	s.defineMode(species{"Cdag", "C"})
	return s
})

// defineMode adds the operators of a site whose level is its number of particles.
func (s *Site) defineMode(names species) {
	particles := make([]int, s.Dim)
	for level := range particles {
		particles[level] = level
	}
	s.defineNumber(particles)
	s.species = []species{names}
	s.definePair(names.create, names.annihilate, func(row, col int) float64 {
		if row != col+1 {
			return 0
		}
		return math.Sqrt(float64(row))
	})
}

// These are the levels of an electron's site. They are those of two spinless modes, spin up first.
const (
	empty = iota
	down
	up
	double // This is c†↑·c†↓ on the empty site.
)

// Electron returns an orbital for two electrons.
var Electron = sync.OnceValue(func() *Site {
	s := newOrbital("electron", double+1)
	s.defineDiagonal("Nupdn", func(level int) float64 { return float64(level / double) })
	return s
})

// Ladder returns the operator that creates or annihilates an electron on a site. Spin 0 is up, and 1 is down.
func Ladder(site, spin int, creates bool) Local {
	names := Electron().species[spin]
	if creates {
		return Local{Site: site, Name: names.create}
	}
	return Local{Site: site, Name: names.annihilate}
}

// ProjectedElectron returns an orbital that holds at most one electron, as in the t-J model.
var ProjectedElectron = sync.OnceValue(func() *Site { return newOrbital("t-J", up+1) })

// newOrbital returns the first levels of an electron's site.
func newOrbital(name string, dim int) *Site {
	only := func(entries map[[2]int]float64) func(row, col int) float64 {
		return func(row, col int) float64 { return entries[[2]int{row, col}] }
	}
	s := newSite(name, dim)
	s.Odd[down], s.Odd[up] = true, true
	s.species = []species{{"Cdagup", "Cup"}, {"Cdagdn", "Cdn"}}
	s.definePair("Cdagup", "Cup", only(map[[2]int]float64{{up, empty}: 1, {double, down}: 1}))
	s.definePair("Cdagdn", "Cdn", only(map[[2]int]float64{{down, empty}: 1, {double, up}: -1}))
	s.defineSpin([]int{empty: 0, down: -1, up: 1, double: 0}[:dim], only(map[[2]int]float64{{up, down}: 1}))
	s.defineNumber([]int{empty: 0, down: 1, up: 1, double: 2}[:dim])
	s.defineDiagonal("Nup", func(level int) float64 { return float64(level / up) })
	s.defineDiagonal("Ndn", func(level int) float64 { return float64(level % up) })
	return s
}

// Custom returns a site with the user's operators. One named Sz or N gives the levels that
// charge, if it is diagonal and holds multiples of ½ or whole numbers.
func Custom(name string, operators map[string]linalg.Matrix[complex128]) (*Site, error) {
	names := slices.Sorted(maps.Keys(operators))
	if len(names) == 0 {
		return nil, errors.New("a site needs at least one operator, which gives its dimension")
	}
	dim := operators[names[0]].Rows()
	if dim < 1 || dim > MaxDim {
		return nil, fmt.Errorf("a site has from 1 to the limit of %d levels, not %d", MaxDim, dim)
	}
	s := newSite(strconv.Quote(name), dim)
	for _, operatorName := range names {
		m := operators[operatorName]
		if err := checkCustom(operatorName, m, dim); err != nil {
			return nil, fmt.Errorf("operator %q: %w", operatorName, err)
		}
		s.operators[operatorName] = s.expand(m)
	}
	s.Charges[TwiceSz] = wholeDiagonal(operators["Sz"], 2)
	s.Charges[Particles] = wholeDiagonal(operators["N"], 1)
	return s, nil
}

func checkCustom(name string, m linalg.Matrix[complex128], dim int) error {
	_, isComposite := composites[name]
	switch {
	case name == "" || strings.ContainsFunc(name, unicode.IsSpace):
		return errors.New("a name is one word")
	case isComposite || name == "Id":
		return errors.New("the name is taken")
	case m.Rows() != dim || m.Cols() != dim:
		return fmt.Errorf("it is %d×%d, and the site has %d levels", m.Rows(), m.Cols(), dim)
	case !num.Finite(m.Norm()):
		return errors.New("it holds NaN or an infinity")
	}
	return nil
}

// wholeDiagonal returns a multiple of a matrix's diagonal, or nil unless that is all of it and holds whole numbers.
func wholeDiagonal(m linalg.Matrix[complex128], multiple float64) (values []int) {
	const mostCharge = 1 << 10
	for row := range m.Rows() {
		for col := range m.Cols() {
			if row != col && m.At(row, col) != 0 {
				return nil
			}
		}
		value := m.At(row, row) * complex(multiple, 0)
		whole := math.Round(real(value))
		if value != complex(whole, 0) || math.Abs(whole) > mostCharge {
			return nil
		}
		values = append(values, int(whole))
	}
	return values
}

// Parse reads a site as a model file names it.
func Parse(text string) (*Site, error) {
	name := strings.ToLower(strings.TrimSpace(text))
	switch name {
	case "electron":
		return Electron(), nil
	case "fermion":
		return Fermion(), nil
	case "t-j", "tj":
		return ProjectedElectron(), nil
	}
	if cutoff, isBoson := strings.CutPrefix(name, "boson"); isBoson {
		most, err := strconv.Atoi(strings.TrimSpace(strings.TrimPrefix(cutoff, ":")))
		if err != nil {
			return nil, fmt.Errorf("%q needs the most bosons that a site holds, as in boson:3", text)
		}
		return Boson(most)
	}
	size, ok := ParseFraction(strings.TrimPrefix(name, "spin"))
	if !ok {
		return nil, fmt.Errorf("no site is named %q; use a spin such as 1 or 3/2, electron, fermion, t-J or boson:3",
			text)
	}
	return Spin(size)
}

// ParseFraction reads a finite number such as 1, -3/2 or 1.5.
func ParseFraction(text string) (value float64, ok bool) {
	top, bottom, isFraction := strings.Cut(text, "/")
	if !isFraction {
		bottom = "1"
	}
	numerator, err := strconv.ParseFloat(strings.TrimSpace(top), 64)
	if err != nil {
		return 0, false
	}
	denominator, err := strconv.ParseUint(strings.TrimSpace(bottom), 10, 32)
	if err != nil {
		return 0, false
	}
	value = numerator / float64(denominator)
	return value, num.Finite(value)
}

// FormatHalves writes half a whole number, as in 1 or 3/2.
func FormatHalves(twice int) string {
	if twice%2 == 0 {
		return strconv.Itoa(twice / 2)
	}
	return strconv.Itoa(twice) + "/2"
}

// RepeatSpins returns so many spins whose sizes repeat a list. An empty list means spins ½.
func RepeatSpins(sizes []float64, count int) ([]*Site, error) {
	if len(sizes) == 0 {
		return slices.Repeat([]*Site{SpinHalf()}, count), nil
	}
	if len(sizes) > max(1, count) {
		return nil, fmt.Errorf("%d spins are listed for %d sites", len(sizes), count)
	}
	kinds := map[float64]*Site{}
	for _, size := range sizes {
		if kinds[size] != nil {
			continue
		}
		kind, err := Spin(size)
		if err != nil {
			return nil, err
		}
		kinds[size] = kind
	}
	spins := make([]*Site, count)
	for i := range spins {
		spins[i] = kinds[sizes[i%len(sizes)]]
	}
	return spins, nil
}
