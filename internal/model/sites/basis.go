package sites

import (
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/linalg"
)

// Element is one matrix of the orthogonal basis in which a site's operators are written.
//
// If Row and Col differ, it is the matrix whose only entry is a 1 there. If both are k, it is diagonal,
// and holds the discrete Chebyshev polynomial of degree k in the level, with the mean square 1. So Element{}
// is the identity, and Sᶻ or a number operator takes just one more.
type Element struct{ Row, Col uint8 }

// IsDiagonal reports whether the element is a polynomial.
func (e Element) IsDiagonal() bool { return e.Row == e.Col }

// component is an element's part of an operator.
type component struct {
	Element
	weight complex128
}

// operator is a one-site operator.
type operator []component

// A sum is taken as zero if it is below this share of the sizes of its summands.
const negligible = 16 * num.Epsilon

// tally is a sum that knows when it has cancelled to rounding.
type tally struct {
	sum  complex128
	size float64
}

func (t *tally) add(value complex128) {
	t.sum += value
	t.size += math.Abs(real(value)) + math.Abs(imag(value))
}

func (t tally) value() complex128 {
	clean := func(part float64) float64 {
		if math.Abs(part) <= negligible*t.size && !math.IsInf(part, 0) {
			return 0
		}
		return part
	}
	return complex(clean(real(t.sum)), clean(imag(t.sum)))
}

// polynomials returns the values of each discrete Chebyshev polynomial at each of so many levels.
// Each is the one before times the level, orthogonalised twice against all earlier ones.
func polynomials(dim int) [][]float64 {
	all := [][]float64{slices.Repeat([]float64{1}, dim)}
	for degree := 1; degree < dim; degree++ {
		next := make([]float64, dim)
		for level := range next {
			next[level] = (float64(dim-1)/2 - float64(level)) * all[degree-1][level]
		}
		for _, earlier := range slices.Concat(all, all) {
			overlap := meanProduct(earlier, next)
			for level := range next {
				next[level] -= overlap * earlier[level]
			}
		}
		norm := math.Sqrt(meanProduct(next, next))
		for level := range next {
			next[level] /= norm
		}
		all = append(all, next)
	}
	return all
}

// meanProduct uses no kernel, so that a model's terms are the same on every processor.
func meanProduct(x, y []float64) float64 {
	var sum tally
	for i := range x {
		sum.add(complex(x[i]*y[i], 0))
	}
	return real(sum.value()) / float64(len(x))
}

// expand writes a matrix in the site's basis.
func (s *Site) expand(m linalg.Matrix[complex128]) (o operator) {
	for degree, polynomial := range s.polynomials {
		var overlap tally
		for level, value := range polynomial {
			overlap.add(m.At(level, level) * complex(value, 0))
		}
		if weight := overlap.value(); weight != 0 {
			o = append(o, component{Element{uint8(degree), uint8(degree)}, weight / complex(float64(s.Dim), 0)})
		}
	}
	for row := range s.Dim {
		for col := range s.Dim {
			if weight := m.At(row, col); row != col && weight != 0 {
				o = append(o, component{Element{uint8(row), uint8(col)}, weight})
			}
		}
	}
	return o
}

// entries lists the entries of an operator's components. The same place may come several times.
func (s *Site) entries(o operator) (list []linalg.Entry[complex128]) {
	for _, c := range o {
		if !c.IsDiagonal() {
			list = append(list, linalg.Entry[complex128]{Row: int(c.Row), Col: int(c.Col), Value: c.weight})
			continue
		}
		for level, value := range s.polynomials[c.Row] {
			list = append(list, linalg.Entry[complex128]{Row: level, Col: level, Value: c.weight * complex(value, 0)})
		}
	}
	return list
}

// merged returns an operator's non-zero entries, each place once.
func (s *Site) merged(o operator) (list []linalg.Entry[complex128]) {
	diagonal := make([]tally, s.Dim)
	for _, e := range s.entries(o) {
		if e.Row == e.Col {
			diagonal[e.Row].add(e.Value)
		} else {
			list = append(list, e)
		}
	}
	for level, sum := range diagonal {
		if value := sum.value(); value != 0 {
			list = append(list, linalg.Entry[complex128]{Row: level, Col: level, Value: value})
		}
	}
	return list
}

// multiply returns left·right.
func (s *Site) multiply(left, right operator) operator {
	byRow := make([][]linalg.Entry[complex128], s.Dim)
	for _, e := range s.merged(right) {
		byRow[e.Row] = append(byRow[e.Row], e)
	}
	sums := make([]tally, s.Dim*s.Dim)
	for _, a := range s.merged(left) {
		for _, b := range byRow[a.Col] {
			sums[a.Row*s.Dim+b.Col].add(a.Value * b.Value)
		}
	}
	product := linalg.New[complex128](s.Dim, s.Dim)
	for at, sum := range sums {
		product.Set(at/s.Dim, at%s.Dim, sum.value())
	}
	return s.expand(product)
}

// Diagonal returns the entries of a diagonal element. The caller must not change them.
func (s *Site) Diagonal(e Element) []float64 { return s.polynomials[e.Row] }

// IsOdd reports whether an element changes the number of fermions by an odd number.
func (s *Site) IsOdd(e Element) bool { return s.Odd[e.Row] != s.Odd[e.Col] }
