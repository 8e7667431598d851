package sites

import (
	"fmt"
	"math"
	"slices"
)

// Charge is a whole number that each level carries, and whose total an operator may conserve.
type Charge int

// The charges.
const (
	TwiceSz Charge = iota
	Particles
	chargeCount
)

// Charges lists them all.
var Charges = [chargeCount]Charge{TwiceSz, Particles}

// String names the total in a message.
func (c Charge) String() string {
	if c == TwiceSz {
		return "Sz"
	}
	return "the number of particles"
}

// Unit returns what one unit of the charge is in the physical quantity.
func (c Charge) Unit() float64 {
	if c == TwiceSz {
		return 0.5
	}
	return 1
}

// Total is a value of a charge's total.
type Total struct {
	Charge Charge
	Value  int
	// Modulus, unless it is 0, leaves only the total's remainder fixed.
	Modulus int
	// Weights, unless they are nil, say how many times each site's charge counts.
	Weights []int
}

// Totals returns those that a user has fixed. Nil leaves one free.
func Totals(sz *float64, particles *int) (totals []Total, err error) {
	const mostTotal = 1e9
	if sz != nil {
		twice := 2 * *sz
		if twice != math.Round(twice) || math.Abs(twice) > mostTotal {
			return nil, fmt.Errorf("the total Sz must be a multiple of 1/2 that the sites can reach, not %v", *sz)
		}
		totals = append(totals, Total{Charge: TwiceSz, Value: int(twice)})
	}
	if particles != nil {
		totals = append(totals, Total{Charge: Particles, Value: *particles})
	}
	return totals, nil
}

// IsPlain reports whether the total is just the sum over all sites.
func (t Total) IsPlain() bool { return t.Modulus == 0 && t.Weights == nil }

// Part returns what a level of the site at some place adds to the total.
func (t Total) Part(at int, site *Site, level int) int {
	if t.Weights == nil {
		return site.ChargeOf(t.Charge, level)
	}
	return t.Weights[at] * site.ChargeOf(t.Charge, level)
}

// Reduce returns a value's remainder, from 0 up, if the total has a modulus.
func (t Total) Reduce(value int) int {
	if t.Modulus == 0 {
		return value
	}
	return (value%t.Modulus + t.Modulus) % t.Modulus
}

// String writes the total as a user would ask for it.
func (t Total) String() string {
	if t.Charge == TwiceSz {
		return "Sz = " + FormatHalves(t.Value)
	}
	return fmt.Sprintf("N = %d", t.Value)
}

// ChargeOf returns a level's charge. It is 0 on a site that does not carry it.
func (s *Site) ChargeOf(c Charge, level int) int {
	if s.Charges[c] == nil {
		return 0
	}
	return s.Charges[c][level]
}

// Carries reports whether any of the sites carries a charge.
func Carries(sites []*Site, c Charge) bool {
	return slices.ContainsFunc(sites, func(s *Site) bool { return s.Charges[c] != nil })
}

// Transfer returns by how much a term raises a total.
func (s Sum) Transfer(t Term, total Total) (change int) {
	for _, f := range t.Factors {
		at, site := int(f.Site), s.Sites[f.Site]
		change += total.Part(at, site, int(f.Row)) - total.Part(at, site, int(f.Col))
	}
	return total.Reduce(change)
}

// Conserves reports whether the sum conserves anything of a charge's total. If it does, every term changes
// the total by a multiple of the modulus, and so a modulus of 0 means that none changes it.
func (s Sum) Conserves(c Charge) (modulus int, conserves bool) {
	for _, t := range s.Terms {
		modulus = gcd(modulus, s.Transfer(t, Total{Charge: c}))
	}
	leastStep := 0 // Any operator at all would change the total by a multiple of this.
	for _, site := range s.Sites {
		for _, charge := range site.Charges[c] {
			leastStep = gcd(leastStep, charge-site.Charges[c][0])
		}
	}
	return modulus, Carries(s.Sites, c) && (modulus == 0 || modulus > leastStep)
}

func gcd(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return max(a, -a)
}

// CheckConserves returns an error that names a term which changes a charge's total, if there is one.
func (s Sum) CheckConserves(c Charge) error {
	for _, t := range s.Terms {
		if s.Transfer(t, Total{Charge: c}) != 0 {
			return fmt.Errorf("the Hamiltonian does not conserve %s, because of %s", c, t.describe())
		}
	}
	return nil
}

// Within returns the terms that change none of some totals. No other has a matrix element in their sector.
func (s Sum) Within(totals []Total) Sum {
	leaves := func(t Term) bool {
		return slices.ContainsFunc(totals, func(total Total) bool { return s.Transfer(t, total) != 0 })
	}
	return Sum{s.Sites, slices.DeleteFunc(slices.Clone(s.Terms), leaves)}
}

// Excess returns the operator of a charge's total less a value, in its physical unit.
func Excess(sites []*Site, total Total) (Sum, error) {
	name := "TotalN"
	if total.Charge == TwiceSz {
		name = "TotalSz"
	}
	b := newBuilder(sites)
	if err := b.Add(1, name, nil, name); err != nil {
		return Sum{}, err
	}
	b.addKeyed(complex(-float64(total.Value)*total.Charge.Unit(), 0), nil)
	return b.Sum()
}
