package trial

import (
	"context"
	"fmt"
	"math/rand/v2"

	"github.com/kronsketch/kronsketch/ground"
	"github.com/kronsketch/kronsketch/hamiltonian"
)

// interacting is an XXZ chain with random bonds and fields. It has no closed form. Three cases in four fix Sᶻ, since
// Lanczos takes several times as long over all sectors.
func interacting(rng *rand.Rand, sites int) Case {
	anisotropy := uniform(rng, 0.3, 1.5)
	disorder := uniform(rng, 0.5, 3)
	var terms []hamiltonian.Term
	for i, coupling := range uniforms(rng, sites-1, 0.2, 1.5) {
		terms = append(terms, pauli(coupling/4, "XX", i, i+1), pauli(coupling/4, "YY", i, i+1))
		terms = append(terms, pauli(anisotropy*coupling/4, "ZZ", i, i+1))
	}
	for i, field := range uniforms(rng, sites, -disorder, disorder) {
		terms = append(terms, pauli(field/2, "Z", i))
	}
	c := pauliCase(sites, terms, nil)
	if !oneIn(rng, 4) {
		down := sites/2 - rng.IntN(sites/5+1)
		c.Sz = new(float64(sites)/2 - float64(down))
	}
	return c
}

// byLanczos finds the levels with state vectors. Their errors count as rounding.
func (c Case) byLanczos(ctx context.Context, count int) (Answer, error) {
	result, err := c.Solve(ctx, ground.Options{Backend: ground.Lanczos, Levels: count})
	if err != nil {
		return Answer{}, fmt.Errorf("trial: the reference: %w", err)
	}
	answer := Answer{Rounding: c.rounding}
	for _, level := range result.Levels {
		if !level.Reliable {
			return Answer{}, fmt.Errorf("trial: the reference is not reliable: %q", result.Warnings)
		}
		answer.Levels = append(answer.Levels, level.Energy.Value)
		answer.Rounding = max(answer.Rounding, c.rounding+2*level.Energy.Error)
	}
	return answer, nil
}
