package sites

import (
	"encoding/binary"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/linalg"
)

const (
	// MaxSites is the most sites that a sum may have.
	MaxSites = 100_000
	// MaxTerms is the most terms that a sum may have once its operators are written in [Element]s.
	MaxTerms = 4_000_000
	// maxProductTerms is the same for one product.
	maxProductTerms = 1 << 20
)

// Factor is an element on a site. It is never the identity.
type Factor struct {
	Site int32
	Element
}

// Term is a coefficient times a product of factors, on rising sites. It has an even number of odd ones.
type Term struct {
	Coefficient complex128
	Factors     []Factor
	source      *string // It quotes the first input that added to the term, if that is known.
}

// Sum is an immutable operator on some sites. Its terms are sorted, distinct and not zero.
type Sum struct {
	Sites []*Site
	Terms []Term
}

// Builder adds up products of operators.
type Builder struct {
	sites  []*Site
	kinds  []*Site // These are the distinct sites.
	terms  map[string]*pendingTerm
	source *string

	// From the first large product on, products wait until the sum is asked for. So too many are refused at once.
	waiting    []postponed
	mostAt     map[string]int // The largest of those on each set of sites has so many terms that act on all of them.
	leastTerms int            // This is their sum.
}

// postponed is a coefficient times one operator on each of some rising sites.
type postponed struct {
	coefficient complex128
	factors     []placed
	source      *string
}

type pendingTerm struct {
	tally
	source *string
}

// placed is an operator on a site.
type placed struct {
	site int
	operator
}

// NewBuilder starts a sum on some sites.
func NewBuilder(sites []*Site) (*Builder, error) {
	if len(sites) > MaxSites {
		return nil, fmt.Errorf("%d sites are more than the limit of %d", len(sites), MaxSites)
	}
	return newBuilder(sites), nil
}

func newBuilder(sites []*Site) *Builder {
	b := &Builder{sites: slices.Clone(sites), terms: map[string]*pendingTerm{}, mostAt: map[string]int{}}
	seen := map[*Site]bool{}
	for _, site := range sites {
		if !seen[site] {
			seen[site] = true
			b.kinds = append(b.kinds, site)
		}
	}
	return b
}

// Local is an operator on a site: the one with a name, or without a name the matrix |Row⟩⟨Col|.
type Local struct {
	Site     int
	Name     string
	Row, Col int
}

// AddLocals is [Builder.Add] for a product of locals, which their sites must have.
func (b *Builder) AddLocals(coefficient complex128, locals []Local, source string) error {
	b.source = &source
	product := make([]placed, len(locals))
	for i, l := range locals {
		site := b.sites[l.Site]
		product[i] = placed{l.Site, site.operators[l.Name]}
		if l.Name == "" {
			unit := linalg.New[complex128](site.Dim, site.Dim)
			unit.Set(l.Row, l.Col, 1)
			product[i].operator = site.expand(unit)
		}
	}
	if err := b.addProduct(coefficient, product); err != nil {
		return fmt.Errorf("%s: %w", source, err)
	}
	return nil
}

// isOdd uses that a named operator's components all have one parity.
func (b *Builder) isOdd(p placed) bool {
	return len(p.operator) > 0 && b.sites[p.site].IsOdd(p.operator[0].Element)
}

// addProduct adds a coefficient times a product of operators in any order. It changes the slice.
func (b *Builder) addProduct(coefficient complex128, product []placed) error {
	var oddSites []int
	for _, p := range product {
		if b.isOdd(p) {
			oddSites = append(oddSites, p.site)
		}
	}
	if len(oddSites)%2 == 1 {
		return errors.New("it has an odd number of fermion operators, which no Hamiltonian or observable has")
	}
	// Sorting swaps each two operators that are out of order, and two odd ones anticommute.
	for i, site := range oddSites {
		for _, later := range oddSites[i+1:] {
			if later < site {
				coefficient = -coefficient
			}
		}
	}
	slices.SortStableFunc(product, func(x, y placed) int { return x.site - y.site })

	var factors []placed
	for _, p := range product {
		if last := len(factors) - 1; last >= 0 && factors[last].site == p.site {
			factors[last].operator = b.sites[p.site].multiply(factors[last].operator, p.operator)
		} else {
			factors = append(factors, p)
		}
	}
	terms := 1
	for _, factor := range factors {
		terms = num.Product(terms, len(factor.operator))
	}
	if terms > maxProductTerms {
		return fmt.Errorf("the product has more than the limit of %d matrix elements", maxProductTerms)
	}
	const largeProduct = 1024
	switch {
	case terms == 0:
	case terms > largeProduct || b.waiting != nil:
		b.postpone(coefficient, factors)
	default:
		b.multiplyOut(coefficient, nil, factors)
	}
	return CheckTerms(max(len(b.terms), b.leastTerms))
}

// CheckTerms refuses a sum with too many.
func CheckTerms(count int) error {
	if count > MaxTerms {
		return fmt.Errorf("the sum has more than the limit of %d matrix elements", MaxTerms)
	}
	return nil
}

func (b *Builder) postpone(coefficient complex128, factors []placed) {
	b.waiting = append(b.waiting, postponed{coefficient, factors, b.source})
	var support []byte
	terms := 1
	for _, factor := range factors {
		support = appendKey(support, Factor{Site: int32(factor.site)})
		count := len(factor.operator)
		if slices.ContainsFunc(factor.operator, func(c component) bool { return c.Element == Element{} }) {
			count--
		}
		terms *= count
	}
	more := max(0, terms-b.mostAt[string(support)])
	b.mostAt[string(support)] += more
	b.leastTerms += more
}

// multiplyOut adds a term for each choice of one component from each remaining factor.
func (b *Builder) multiplyOut(coefficient complex128, key []byte, remaining []placed) {
	if len(remaining) == 0 {
		b.addKeyed(coefficient, key)
		return
	}
	for _, c := range remaining[0].operator {
		longer := key
		if c.Element != (Element{}) {
			longer = appendKey(key, Factor{int32(remaining[0].site), c.Element})
		}
		b.multiplyOut(coefficient*c.weight, longer, remaining[1:])
	}
}

func (b *Builder) addKeyed(coefficient complex128, key []byte) {
	pending := b.terms[string(key)]
	if pending == nil {
		pending = &pendingTerm{source: b.source}
		b.terms[string(key)] = pending
	}
	pending.add(coefficient)
}

// addTerm adds a multiple of a term of a sum on the same sites.
func (b *Builder) addTerm(factor complex128, t Term) {
	b.source = t.source
	b.addKeyed(factor*t.Coefficient, keyOf(t.Factors))
}

// A key spells factors so that keys sort as their sites do.
const keyBytes = 6

func appendKey(key []byte, f Factor) []byte {
	return append(binary.BigEndian.AppendUint32(key, uint32(f.Site)), f.Row, f.Col)
}

func keyOf(factors []Factor) (key []byte) {
	for _, f := range factors {
		key = appendKey(key, f)
	}
	return key
}

func factorsOf(key string) []Factor {
	factors := make([]Factor, 0, len(key)/keyBytes)
	for part := range slices.Chunk([]byte(key), keyBytes) {
		factors = append(factors, Factor{int32(binary.BigEndian.Uint32(part)), Element{part[4], part[5]}})
	}
	return factors
}

// Sum returns what has been added.
func (b *Builder) Sum() (Sum, error) {
	for _, p := range b.waiting {
		b.source = p.source
		b.multiplyOut(p.coefficient, nil, p.factors)
		if err := CheckTerms(len(b.terms)); err != nil {
			return Sum{}, err
		}
	}
	b.waiting = nil
	sum := Sum{Sites: b.sites}
	for _, key := range slices.Sorted(maps.Keys(b.terms)) {
		pending := b.terms[key]
		if !num.Finite(pending.size) {
			return Sum{}, errors.New("a coefficient overflows; choose other units")
		}
		if coefficient := pending.value(); coefficient != 0 {
			sum.Terms = append(sum.Terms, Term{coefficient, factorsOf(key), pending.source})
		}
	}
	return sum, nil
}

// describe names a term in a message: by its source, or else by its sites.
func (t Term) describe() string {
	if t.source != nil {
		return *t.source
	}
	at := make([]int32, len(t.Factors))
	for i, f := range t.Factors {
		at[i] = f.Site
	}
	return fmt.Sprintf("a term on the sites %v", at)
}
