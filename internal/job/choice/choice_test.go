package choice

import (
	"errors"
	"math"
	"strings"
	"testing"
)

// spins are the figures of so many spins ½. A block is the largest that H connects.
func spins(count, block, channels int) Figures {
	return Figures{
		Ranks: 1, States: math.Ldexp(1, count), IsQubits: true, RowWork: 50, Coldness: 1,
		DenseWork: func(most int) float64 {
			if count > 16 {
				panic("so many states must not be listed")
			}
			if block > most {
				return math.Inf(1)
			}
			return math.Pow(float64(block), 3)
		},
		Channels: func() int {
			if count <= 20 {
				panic("so small a job must not pay for an MPO")
			}
			return channels
		},
		Discarded: func(int) float64 { return 1 },
	}
}

func TestOrder(t *testing.T) {
	const chain, ring, cylinder, wide, unlikeAChain = 5, 8, 14, 26, 0
	tiny, small := spins(8, 70, chain), spins(16, 12870, ring)
	levels := func(count int) func(*Figures) { return func(f *Figures) { f.Levels = count } }
	begun := func(backend string) func(*Figures) { return func(f *Figures) { f.Begun = []string{backend} } }
	khatriRao := func(f *Figures) { f.AsksKhatriRao = true }
	series := func(f *Figures) { f.AsksSeries = true }
	correlations := func(f *Figures) { f.Correlations = true }
	cold := func(f *Figures) { f.Coldness = 10 }
	manyTerms := func(f *Figures) { f.RowWork = 1e6 }
	supplied := func(f *Figures) { f.IsSupplied, f.IsQubits = true, false }
	type changes = []func(*Figures)

	// A backend in brackets has an objection, and one with a star would be missed.
	for name, c := range map[string]struct {
		figures Figures
		changes changes
		want    string
	}{
		"tiny":                        {tiny, nil, "exact lanczos* vector*"},
		"tiny, in a begun folder":     {tiny, changes{begun(Vector)}, "exact vector* lanczos*"},
		"tiny, with many terms":       {tiny, changes{manyTerms}, "exact lanczos* vector*"},
		"the same, begun":             {tiny, changes{manyTerms, begun(Vector)}, "vector* exact lanczos*"},
		"the same, supplied":          {tiny, changes{manyTerms, supplied}, "vector*"},
		"the largest quick block":     {spins(14, 2154, ring), nil, "exact lanczos* vector*"},
		"small":                       {small, nil, "lanczos* vector*"},
		"small, with correlations":    {small, changes{correlations}, "lanczos*"},
		"small, begun by a network":   {small, changes{begun(MPO)}, "mpo lanczos* vector*"},
		"a chain of 20":               {spins(20, 0, chain), nil, "lanczos* vector*"},
		"a chain of 21":               {spins(21, 0, chain), nil, "mpo lanczos* vector*"},
		"a cold chain":                {spins(24, 0, chain), changes{cold}, "mpo lanczos* vector*"},
		"a chain in a sector":         {spins(24, 0, chain), changes{func(f *Figures) { f.InSector = true }}, "lanczos* vector* mpo"},
		"a hot ring":                  {spins(24, 0, ring), nil, "mpo lanczos* vector*"},
		"a cold ring":                 {spins(24, 0, ring), changes{cold}, "lanczos* vector* mpo"},
		"a ring of larger sites":      {spins(24, 0, ring), changes{func(f *Figures) { f.IsQubits = false }}, "lanczos* vector* mpo"},
		"a long cold ring":            {spins(30, 0, ring), changes{cold}, "mpo lanczos* vector*"},
		"a short cylinder":            {spins(28, 0, cylinder), nil, "lanczos* vector* mpo"},
		"a long cylinder":             {spins(64, 0, cylinder), nil, "mpo lanczos vector"},
		"a wide lattice":              {spins(64, 0, wide), nil, "lanczos vector (mpo)"},
		"a wide hot lattice":          {spins(64, 0, wide), changes{func(f *Figures) { f.Discarded = func(int) float64 { return 0.01 } }}, "lanczos vector mpo"},
		"a molecule":                  {spins(24, 0, unlikeAChain), nil, "lanczos* vector* mpo"},
		"a chain that mps has begun":  {spins(90, 0, chain), changes{begun(MPS)}, "mps mpo lanczos vector"},
		"Khatri–Rao, tiny":            {tiny, changes{khatriRao}, "vector*"},
		"Khatri–Rao, correlations":    {tiny, changes{khatriRao, correlations}, "lanczos*"},
		"Khatri–Rao, 28":              {spins(28, 0, chain), changes{khatriRao}, "vector*"},
		"Khatri–Rao, 30":              {spins(30, 0, chain), changes{khatriRao}, "vector* mps"},
		"Khatri–Rao, 30 on 4 ranks":   {spins(30, 0, chain), changes{khatriRao, func(f *Figures) { f.Ranks = 4 }}, "vector*"},
		"Khatri–Rao, 90":              {spins(90, 0, chain), changes{khatriRao}, "vector mps"},
		"Khatri–Rao, begun by mps":    {small, changes{khatriRao, begun(MPS)}, "mps vector*"},
		"a series":                    {tiny, changes{series}, "vector*"},
		"a series, with correlations": {tiny, changes{series, correlations}, "exact lanczos*"},
		"a series on a long chain":    {spins(90, 0, chain), changes{series}, "vector mpo"},
		"levels, tiny":                {tiny, changes{levels(1)}, "exact lanczos* dmrg"},
		"levels, small":               {spins(12, 924, ring), changes{levels(1)}, "lanczos* dmrg"},
		"very many levels":            {spins(12, 924, ring), changes{levels(200)}, "exact lanczos* dmrg"},
		"levels of a ring":            {spins(24, 0, ring), changes{levels(8)}, "dmrg lanczos*"},
		"more levels of a ring":       {spins(24, 0, ring), changes{levels(9)}, "lanczos* dmrg"},
		"levels of a cylinder":        {spins(24, 0, cylinder), changes{levels(1)}, "lanczos* dmrg"},
		"the same, with a bond":       {spins(24, 0, cylinder), changes{levels(1), func(f *Figures) { f.MaxBond = 64 }}, "dmrg lanczos*"},
		"levels of a molecule":        {spins(24, 0, unlikeAChain), changes{levels(1)}, "lanczos* dmrg"},
		"levels of a wide lattice":    {spins(36, 0, wide), changes{levels(1)}, "dmrg lanczos"},
	} {
		for _, change := range c.changes {
			change(&c.figures)
		}
		var names []string
		for _, candidate := range Order(c.figures) {
			switch {
			case candidate.Objection != "":
				names = append(names, "("+candidate.Backend+")")
			case candidate.IsMissed:
				names = append(names, candidate.Backend+"*")
			default:
				names = append(names, candidate.Backend)
			}
		}
		if got := strings.Join(names, " "); got != c.want {
			t.Errorf("%s: %s, want %s", name, got, c.want)
		}
	}
}

func TestFirstSaysWhatItPassedOver(t *testing.T) {
	order := []Candidate{{Backend: Exact}, {Backend: Lanczos, IsMissed: true}, {Backend: Vector}, {Backend: MPO, Objection: "too wide"}}
	first := func(refusals map[string]error) (string, []string, error) {
		return First(order, func(backend string) (string, error) { return backend, refusals[backend] })
	}
	large := errors.New("too large")
	chosen, warnings, err := first(map[string]error{Exact: large, Lanczos: large})
	if want := "the vector backend stands in for the lanczos backend: too large"; chosen != Vector || err != nil || strings.Join(warnings, "") != want {
		t.Errorf("it chose %q with %q and %v", chosen, warnings, err)
	}
	_, _, err = first(map[string]error{Exact: Final(large)})
	if err == nil || err.Error() != "too large" {
		t.Errorf("a final refusal gives %v", err)
	}
	_, _, err = first(map[string]error{Exact: large, Lanczos: large, Vector: large})
	if !errors.Is(err, large) || !strings.HasSuffix(err.Error(), "vector: too large\n  mpo: too wide") {
		t.Errorf("all refusals give %v", err)
	}
}
