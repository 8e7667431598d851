package sites

import (
	"slices"

	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/graph/topo"
)

// Totals with weights are sought among at most so many sites, and with weights of at most this size.
const mostWeightedSites, mostWeight = 512, 64

// ConservedTotals returns totals that the sum conserves, with no values. Those over all sites come first.
// Some may follow from the others.
func (s Sum) ConservedTotals() (totals []Total) {
	for _, c := range Charges {
		if modulus, conserves := s.Conserves(c); conserves {
			totals = append(totals, Total{Charge: c, Modulus: modulus})
		}
	}
	if len(s.Sites) > mostWeightedSites {
		return totals
	}
	for _, c := range Charges {
		for _, weights := range s.conservedWeights(c) {
			totals = append(totals, Total{Charge: c, Weights: weights})
		}
	}
	return totals
}

// conservedWeights returns a basis of the weights with which a charge's total is conserved, such as the two spins
// of a molecule after a Jordan–Wigner map. Each term that changes some of them takes one away, by elimination.
func (s Sum) conservedWeights(c Charge) (basis [][]int) {
	for at, site := range s.Sites {
		if site.Charges[c] != nil {
			basis = append(basis, make([]int, len(s.Sites)))
			basis[len(basis)-1][at] = 1
		}
	}
	for _, t := range s.Terms {
		change := func(weights []int) int { return s.Transfer(t, Total{Charge: c, Weights: weights}) }
		first := slices.IndexFunc(basis, func(weights []int) bool { return change(weights) != 0 })
		if first < 0 {
			continue
		}
		pivot := basis[first]
		basis = slices.Delete(basis, first, first+1)
		for _, weights := range basis[first:] {
			if own := change(weights); own != 0 {
				combine(weights, change(pivot), pivot, -own)
			}
		}
		basis = slices.DeleteFunc(basis, func(weights []int) bool {
			return max(slices.Max(weights), -slices.Min(weights)) > mostWeight
		})
	}
	return basis
}

// HasCoupledIslands reports whether the sites fall into three or more islands that exchange none of a charge,
// and some term joins two of them all the same. A sum that moves the charge nowhere is classical, and has none.
func (s Sum) HasCoupledIslands(c Charge) bool {
	exchanges := simple.NewUndirectedGraph()
	for at, site := range s.Sites {
		if site.Charges[c] != nil {
			exchanges.AddNode(simple.Node(at))
		}
	}
	for _, t := range s.Terms {
		moving := slices.DeleteFunc(slices.Clone(t.Factors), func(f Factor) bool {
			return s.Transfer(Term{Factors: []Factor{f}}, Total{Charge: c}) == 0
		})
		for i := 1; i < len(moving); i++ {
			exchanges.SetEdge(simple.Edge{F: simple.Node(moving[0].Site), T: simple.Node(moving[i].Site)})
		}
	}
	islands := topo.ConnectedComponents(exchanges)
	islandOf := make([]int, len(s.Sites))
	for number, island := range islands {
		for _, site := range island {
			islandOf[site.ID()] = 1 + number
		}
	}
	return len(islands) >= 3 && exchanges.Edges().Len() > 0 && slices.ContainsFunc(s.Terms, func(t Term) bool {
		isElsewhere := func(f Factor) bool { return islandOf[f.Site] != islandOf[t.Factors[0].Site] }
		return slices.ContainsFunc(t.Factors, isElsewhere)
	})
}

// combine sets x to a·x + b·y, in lowest terms.
func combine(x []int, a int, y []int, b int) {
	divisor := 0
	for i := range x {
		x[i] = a*x[i] + b*y[i]
		divisor = gcd(divisor, x[i])
	}
	for i := range x {
		x[i] /= divisor
	}
}

// TakeOut returns the sum less the multiple of a charge's total that it holds, and that multiple in the charge's
// physical unit. The first site with the charge decides it, so a uniform field or chemical potential goes whole.
func (s Sum) TakeOut(c Charge) (rest Sum, multiple float64, err error) {
	total, err := Excess(s.Sites, Total{Charge: c})
	if err != nil {
		return s, 0, nil //nolint:nilerr // No site has the operator, so there is nothing to take out.
	}
	terms := total.Traceless().Terms
	var overlap, square float64
	for _, t := range terms {
		if t.Factors[0].Site != terms[0].Factors[0].Site {
			break
		}
		square += real(t.Coefficient) * real(t.Coefficient)
		if at, found := slices.BinarySearchFunc(s.Terms, t, compareTerms); found {
			overlap += real(t.Coefficient) * real(s.Terms[at].Coefficient)
		}
	}
	if overlap == 0 {
		return s, 0, nil
	}
	multiple = overlap / square
	rest, err = s.Add(complex(-multiple, 0), total)
	return rest, multiple, err
}
