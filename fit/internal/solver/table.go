package solver

import (
	"context"
	"math"
)

const (
	nodesPerOctave = 5
	// A value comes from a polynomial through so many nodes.
	stencil = 6
	// A table has so many spare nodes at each end, so that it lasts while the couplings move.
	spareNodes = 2
)

// table holds the answers in one field at β = 2^(k/nodesPerOctave), from some first k on. It serves the backends that
// pay for each temperature.
type table struct {
	first    int
	answers  []Answer
	warnings []string
}

func place(beta float64) float64 { return nodesPerOctave * math.Log2(beta) }

func (t table) covers(from, to float64) bool {
	return t.answers != nil && from >= float64(t.first) && to <= float64(t.first+len(t.answers)-1)
}

// interpolate adds the reference's answers at some rising betas in one field.
func (s *Solver) interpolate(ctx context.Context, betas []float64, field float64, found findings) ([]string, error) {
	if field != 0 && len(betas) <= stencil { // A table would serve no other coupling, since that rescales the field.
		return s.compute(ctx, 0, betas, []float64{field}, found)
	}
	from, to := place(betas[0]), place(betas[len(betas)-1])
	if !s.tables[field].covers(from, to) {
		last := int(math.Floor(to)) + spareNodes
		t := table{first: min(int(math.Ceil(from))-spareNodes, last+1-stencil)}
		var nodes []float64
		for k := t.first; k <= last; k++ {
			// The nodes of each octave are exact doubles of the last one's, so they share their work.
			octave := int(math.Floor(float64(k) / nodesPerOctave))
			nodes = append(nodes, math.Ldexp(math.Exp2(float64(k-octave*nodesPerOctave)/nodesPerOctave), octave))
		}
		var err error
		t.warnings, err = s.compute(ctx, 0, nodes, []float64{field}, found)
		if err != nil {
			return nil, err
		}
		for _, beta := range nodes {
			t.answers = append(t.answers, found[Request{beta, field}])
		}
		s.tables[field] = t
	}
	for _, beta := range betas {
		found[Request{beta, field}] = s.tables[field].at(place(beta))
	}
	return s.tables[field].warnings, nil
}

// at interpolates. The error is that of the nodes around the place, and what a lower degree would change.
func (t table) at(place float64) Answer {
	place -= float64(t.first)
	below := max(0, min(int(place), len(t.answers)-2))
	start := max(0, min(below+1-stencil/2, len(t.answers)-stencil))
	a := Answer{Reliable: t.answers[below].Reliable && t.answers[below+1].Reliable}
	for k := range a.Of {
		var values []float64
		for _, answer := range t.answers[start : start+stencil] {
			values = append(values, answer.Of[k].Value)
		}
		value, lower := lagrange(values, place-float64(start)), lagrange(values[1:], place-float64(start+1))
		a.Of[k].Value = value
		a.Of[k].Error = max(t.answers[below].Of[k].Error, t.answers[below+1].Of[k].Error) + math.Abs(value-lower)
	}
	return a
}

// lagrange evaluates the polynomial that has some values at 0, 1, 2 and so on.
func lagrange(values []float64, x float64) (sum float64) {
	for i, term := range values {
		for j := range values {
			if j != i {
				term *= (x - float64(j)) / float64(i-j)
			}
		}
		sum += term
	}
	return sum
}
