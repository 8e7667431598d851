package sites

import (
	"cmp"
	"errors"
	"fmt"
	"math/cmplx"
	"slices"
	"strings"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/linalg"
)

// A product of two sums may multiply at most so many pairs of terms.
const maxPairs = 20_000_000

// Another program's rounding may break Hermiticity by this share of the largest term.
const hermitianTolerance = 1e-12

func (s Sum) checkSameSites(other Sum) error {
	if len(s.Sites) != len(other.Sites) {
		return fmt.Errorf("one model has %d sites and the other %d", len(s.Sites), len(other.Sites))
	}
	for i, site := range s.Sites {
		if theirs := other.Sites[i]; site.Name != theirs.Name || site.Dim != theirs.Dim {
			return fmt.Errorf("site %d is %s in one model and %s in the other", i, site.Name, theirs.Name)
		}
	}
	return nil
}

// On returns the same terms on other sites. Those that a term acts on must be of the same kind.
func (s Sum) On(sites []*Site) (Sum, error) {
	for _, t := range s.Terms {
		for _, f := range t.Factors {
			if int(f.Site) >= len(sites) {
				return Sum{}, fmt.Errorf("it acts on site %d, and the Hamiltonian has %d sites, numbered from 0",
					f.Site, len(sites))
			}
			own, theirs := s.Sites[f.Site], sites[f.Site]
			if own.Name != theirs.Name || own.Dim != theirs.Dim {
				return Sum{}, fmt.Errorf("it takes site %d for %s, and in the Hamiltonian that is %s",
					f.Site, own.Name, theirs.Name)
			}
		}
	}
	return Sum{sites, s.Terms}, nil
}

// Add returns s + factor·other.
func (s Sum) Add(factor complex128, other Sum) (Sum, error) {
	if err := s.checkSameSites(other); err != nil {
		return Sum{}, err
	}
	b := newBuilder(s.Sites)
	for _, t := range s.Terms {
		b.addTerm(1, t)
	}
	for _, t := range other.Terms {
		b.addTerm(factor, t)
	}
	return b.Sum()
}

// Restricted returns the terms that lie within some rising sites, on those sites alone.
func (s Sum) Restricted(places []int) (part Sum) {
	for _, place := range places {
		part.Sites = append(part.Sites, s.Sites[place])
	}
	for _, t := range s.Terms {
		isOutside := func(f Factor) bool { return !slices.Contains(places, int(f.Site)) }
		if slices.ContainsFunc(t.Factors, isOutside) {
			continue
		}
		t.Factors = slices.Clone(t.Factors)
		for i, f := range t.Factors {
			t.Factors[i].Site = int32(slices.Index(places, int(f.Site)))
		}
		part.Terms = append(part.Terms, t)
	}
	return part
}

// OtherLevels returns the projector onto all levels but one of one of the sum's sites.
func (s Sum) OtherLevels(site, level int) (Sum, error) {
	kind := s.Sites[site]
	matrix := linalg.Identity[complex128](kind.Dim)
	matrix.Set(level, level, 0)
	b := newBuilder(s.Sites)
	if err := b.addProduct(1, []placed{{site, kind.expand(matrix)}}); err != nil {
		return Sum{}, err
	}
	return b.Sum()
}

// Scale returns factor·s.
func (s Sum) Scale(factor complex128) (Sum, error) {
	if !num.Finite(factor) {
		return Sum{}, errors.New("the factor is not finite")
	}
	return Sum{Sites: s.Sites}.Add(factor, s)
}

// Mul returns s·other.
func (s Sum) Mul(other Sum) (Sum, error) {
	if err := s.checkSameSites(other); err != nil {
		return Sum{}, err
	}
	if num.Product(len(s.Terms), len(other.Terms)) > maxPairs {
		return Sum{}, fmt.Errorf("the product of %d and %d matrix elements is above the limit of %d pairs",
			len(s.Terms), len(other.Terms), maxPairs)
	}
	b := newBuilder(s.Sites)
	for _, left := range s.Terms {
		for _, right := range other.Terms {
			if err := b.addPair(1, left, right); err != nil {
				return Sum{}, err
			}
		}
	}
	return b.Sum()
}

func (b *Builder) addPair(sign complex128, left, right Term) error {
	product := make([]placed, 0, len(left.Factors)+len(right.Factors))
	for _, f := range slices.Concat(left.Factors, right.Factors) {
		product = append(product, placed{int(f.Site), operator{{f.Element, 1}}})
	}
	return b.addProduct(sign*left.Coefficient*right.Coefficient, product)
}

// Commutes reports whether two sums on the same sites commute. Only terms that share a site can spoil that.
func (s Sum) Commutes(other Sum) bool {
	actingOn := other.termsOnEachSite()
	b := newBuilder(s.Sites)
	for _, left := range s.Terms {
		var overlapping []int
		for _, f := range left.Factors {
			overlapping = append(overlapping, actingOn[f.Site]...)
		}
		slices.Sort(overlapping)
		for _, i := range slices.Compact(overlapping) {
			if err := b.addPair(1, left, other.Terms[i]); err != nil {
				return false
			}
			if err := b.addPair(-1, other.Terms[i], left); err != nil {
				return false
			}
		}
	}
	commutator, err := b.Sum()
	if err != nil {
		return false
	}
	return commutator.largest() <= hermitianTolerance*s.largest()*other.largest()
}

// termsOnEachSite returns, for each site, the indices of the terms that act on it.
func (s Sum) termsOnEachSite() [][]int {
	actingOn := make([][]int, len(s.Sites))
	for i, t := range s.Terms {
		for _, f := range t.Factors {
			actingOn[f.Site] = append(actingOn[f.Site], i)
		}
	}
	return actingOn
}

// largest returns the largest coefficient beside the constant.
func (s Sum) largest() (size float64) {
	for _, t := range s.Traceless().Terms {
		size = max(size, cmplx.Abs(t.Coefficient))
	}
	return size
}

// ReversalSign returns the sign that a term's odd factors give when their order is reversed.
func (s Sum) ReversalSign(t Term) float64 {
	odd := 0
	for _, f := range t.Factors {
		if s.Sites[f.Site].IsOdd(f.Element) {
			odd++
		}
	}
	if pairs := odd * (odd - 1) / 2; pairs%2 == 1 {
		return -1
	}
	return 1
}

func (s Sum) adjointOf(t Term) Term {
	adjoint := Term{Coefficient: cmplx.Conj(t.Coefficient) * complex(s.ReversalSign(t), 0), source: t.source}
	for _, f := range t.Factors {
		adjoint.Factors = append(adjoint.Factors, Factor{f.Site, Element{f.Col, f.Row}})
	}
	return adjoint
}

func compareTerms(a, b Term) int {
	return slices.CompareFunc(a.Factors, b.Factors, func(x, y Factor) int {
		return cmp.Or(cmp.Compare(x.Site, y.Site), cmp.Compare(x.Row, y.Row), cmp.Compare(x.Col, y.Col))
	})
}

// Adjoint returns the conjugate transpose.
func (s Sum) Adjoint() Sum {
	adjoint := Sum{s.Sites, make([]Term, len(s.Terms))}
	for i, t := range s.Terms {
		adjoint.Terms[i] = s.adjointOf(t)
	}
	slices.SortFunc(adjoint.Terms, compareTerms)
	return adjoint
}

// Hermitian returns the sum's Hermitian part, or an error that names a term if it differs from that beyond rounding.
func (s Sum) Hermitian() (Sum, error) {
	largest := s.largest()
	hermitian := Sum{Sites: s.Sites}
	for _, t := range s.Terms {
		partner := s.adjointOf(t)
		var mirrored complex128 // The adjoint of the sum has this coefficient for the term.
		at, found := slices.BinarySearchFunc(s.Terms, partner, compareTerms)
		if found {
			mirrored = s.adjointOf(s.Terms[at]).Coefficient
		}
		if cmplx.Abs(t.Coefficient-mirrored) > hermitianTolerance*max(largest, cmplx.Abs(t.Coefficient)) {
			return Sum{}, fmt.Errorf("the sum is not Hermitian: it does not hold the adjoint of %s", t.describe())
		}
		t.Coefficient = t.Coefficient/2 + mirrored/2
		if found && t.Coefficient != 0 {
			hermitian.Terms = append(hermitian.Terms, t)
		}
	}
	return hermitian, nil
}

// IsReal reports whether the sum's matrix is real.
func (s Sum) IsReal() bool {
	return !slices.ContainsFunc(s.Terms, func(t Term) bool { return imag(t.Coefficient) != 0 })
}

// Constant returns the coefficient of the identity, which is the mean eigenvalue.
func (s Sum) Constant() complex128 {
	if len(s.Terms) == 0 || len(s.Terms[0].Factors) > 0 {
		return 0
	}
	return s.Terms[0].Coefficient
}

// Traceless returns the sum without its constant.
func (s Sum) Traceless() Sum {
	if s.Constant() != 0 {
		s.Terms = s.Terms[1:]
	}
	return s
}

// WithConstant returns the sum with another constant.
func (s Sum) WithConstant(constant complex128) Sum {
	s = s.Traceless()
	if constant != 0 {
		s.Terms = append([]Term{{Coefficient: constant}}, s.Terms...)
	}
	return s
}

// Spelling lists the sites and the terms. Work folders are named by it, so it must never change.
// It leaves out the last digits, which may depend on the processor.
func (s Sum) Spelling() string {
	var text strings.Builder
	for _, site := range s.Sites {
		fmt.Fprintf(&text, "%s %d,", site.Name, site.Dim)
	}
	for _, t := range s.Terms {
		fmt.Fprintf(&text, "|%.12e %.12e %x", real(t.Coefficient), imag(t.Coefficient), keyOf(t.Factors))
	}
	return text.String()
}
