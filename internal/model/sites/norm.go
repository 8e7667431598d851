package sites

import (
	"maps"
	"math"
	"math/cmplx"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
)

// The terms on a set of sites with more states than this are bounded one by one.
const mostJointStates = 4096

// Norms bounds a Hermitian sum's norm, and returns the largest part of that bound that acts on one site.
//
// The terms on each set of sites make a Hermitian matrix, whose norm is at most its largest absolute row sum.
func (s Sum) Norms() (bound, local float64) {
	groups := map[string][]Term{}
	for _, t := range s.Terms {
		var support []byte
		for _, f := range t.Factors {
			support = appendKey(support, Factor{Site: f.Site})
		}
		groups[string(support)] = append(groups[string(support)], t)
	}
	onSite := make([]float64, len(s.Sites))
	for _, support := range slices.Sorted(maps.Keys(groups)) {
		terms := groups[support]
		norm := s.largestRowSum(terms)
		bound += norm
		for _, f := range terms[0].Factors {
			onSite[f.Site] += norm
			local = max(local, onSite[f.Site])
		}
	}
	return bound, local
}

// largestRowSum takes terms that all act on the same sites.
func (s Sum) largestRowSum(terms []Term) (largest float64) {
	states := 1
	for _, f := range terms[0].Factors {
		states = num.Product(states, s.Sites[f.Site].Dim)
	}
	if states > mostJointStates {
		for _, t := range terms {
			largest += s.largestEntry(t)
		}
		return largest
	}
	diagonal := make([]float64, states)
	offDiagonal := make([]float64, states)
	for _, t := range terms {
		if t.IsDiagonal() {
			s.eachRow(t.Factors, 0, real(t.Coefficient), func(row int, value float64) { diagonal[row] += value })
			continue
		}
		size := cmplx.Abs(t.Coefficient)
		s.eachRow(t.Factors, 0, size, func(row int, value float64) { offDiagonal[row] += math.Abs(value) })
	}
	for row := range states {
		largest = max(largest, math.Abs(diagonal[row])+offDiagonal[row])
	}
	return largest
}

// IsDiagonal reports whether the term changes no level.
func (t Term) IsDiagonal() bool {
	return !slices.ContainsFunc(t.Factors, func(f Factor) bool { return !f.IsDiagonal() })
}

// eachRow visits the rows in which a product of factors has an entry, numbered on their sites alone.
func (s Sum) eachRow(factors []Factor, row int, value float64, visit func(row int, value float64)) {
	if len(factors) == 0 {
		visit(row, value)
		return
	}
	f, site := factors[0], s.Sites[factors[0].Site]
	if !f.IsDiagonal() {
		s.eachRow(factors[1:], row*site.Dim+int(f.Row), value, visit)
		return
	}
	for level, entry := range site.Diagonal(f.Element) {
		s.eachRow(factors[1:], row*site.Dim+level, value*entry, visit)
	}
}

func (s Sum) largestEntry(t Term) float64 {
	size := cmplx.Abs(t.Coefficient)
	for _, f := range t.Factors {
		if f.IsDiagonal() {
			size *= vec.MaxAbs(s.Sites[f.Site].Diagonal(f.Element))
		}
	}
	return size
}

// MeanSquare returns the mean eigenvalue of the square of a Hermitian sum, whose terms are orthogonal.
func (s Sum) MeanSquare() (square float64) {
	for _, t := range s.Terms {
		square += num.Abs2(t.Coefficient) * s.filledShare(t)
	}
	return square
}

// EntriesPerRow returns about how many entries a row of the matrix has.
func (s Sum) EntriesPerRow() float64 {
	entries := 1.0
	for _, t := range s.Terms {
		if !t.IsDiagonal() {
			entries += s.filledShare(t)
		}
	}
	return entries
}

// filledShare returns the share of the rows in which a term has an entry.
func (s Sum) filledShare(t Term) float64 {
	share := 1.0
	for _, f := range t.Factors {
		if !f.IsDiagonal() {
			share /= float64(s.Sites[f.Site].Dim)
		}
	}
	return share
}
