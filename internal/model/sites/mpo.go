package sites

import (
	"slices"

	"github.com/kronsketch/kronsketch/internal/model/mpobuild"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/mps"
)

// Irrational elements leave this much rounding in the singular values of the couplings across a bond.
const couplingRounding = 256 * num.Epsilon

// letter is one of the matrices that an MPO's terms put on a site.
type letter struct {
	Element
	timesParity bool
}

// MPO returns a sum as a matrix product operator. A real T gets the real part of its matrix.
func MPO[T num.Scalar](s Sum) (mps.Operator[T], error) {
	alphabets := make([][]letter, len(s.Sites))
	for site := range alphabets {
		alphabets[site] = []letter{mpobuild.Identity: {}, mpobuild.String: {timesParity: true}}
	}
	terms := make([]mpobuild.Term[T], len(s.Terms))
	for i, t := range s.Terms {
		terms[i].Weight = num.FromParts[T](real(t.Coefficient), imag(t.Coefficient))
		for _, f := range s.plainFactors(t) {
			own := letter{f.Element, f.stringAfter}
			at := slices.Index(alphabets[f.Site], own)
			if at < 0 {
				at = len(alphabets[f.Site])
				alphabets[f.Site] = append(alphabets[f.Site], own)
			}
			factor := mpobuild.Factor{Site: int(f.Site), Letter: at, StringBefore: f.stringBefore}
			terms[i].Factors = append(terms[i].Factors, factor)
		}
	}
	return mpobuild.Build(terms, mpobuild.Chain{
		Dims:     Dims(s.Sites),
		Noun:     "site",
		Rounding: couplingRounding,
		Alphabet: func(site int) (matrices [][]linalg.Entry[float64]) {
			for _, l := range alphabets[site] {
				var matrix []linalg.Entry[float64]
				for _, e := range s.Sites[site].plainEntries(l.Element, l.timesParity) {
					matrix = append(matrix, linalg.Entry[float64]{Row: e.Row, Col: e.Col, Value: real(e.Value)})
				}
				matrices = append(matrices, matrix)
			}
			return matrices
		},
	})
}
