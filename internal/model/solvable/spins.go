package solvable

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/kronsketch/kronsketch/linalg"
)

// TotalSpin holds the moments of S = ½ Σ σ. The mean of Sᶻ is 0 by symmetry.
type TotalSpin struct {
	MeanX, VarianceX, VarianceZ float64
}

// OpenIsingSpin returns the total spin of the open chain with J = 1, by Wick's theorem
// (Pfeuty, 1970). With G the contractions of the Majorana fermions, ⟨Xᵢ⟩ = Gᵢᵢ,
// ⟨XᵢXⱼ⟩ = GᵢᵢGⱼⱼ − GᵢⱼGⱼᵢ, and ⟨ZᵢZⱼ⟩ is the minor of G with rows i to j−1 and columns i+1 to j.
func OpenIsingSpin(sites int, field, beta float64) (TotalSpin, error) {
	g, err := contractions(sites, field, beta)
	if err != nil {
		return TotalSpin{}, err
	}
	var spin TotalSpin
	for i := range sites {
		spin.MeanX += g.At(i, i) / 2
		spin.VarianceX += (1 - g.At(i, i)*g.At(i, i)) / 4
		spin.VarianceZ += 0.25
		for j := i + 1; j < sites; j++ {
			spin.VarianceX -= g.At(i, j) * g.At(j, i) / 2
			spin.VarianceZ += mat.Det(g.Slice(i, j, i+1, j+1)) / 2
		}
	}
	return spin, nil
}

// contractions returns U·tanh(βΣ)·Vᵀ for the couplings UΣVᵀ.
func contractions(sites int, field, beta float64) (*mat.Dense, error) {
	u, energies, v, err := linalg.SVD(majoranaCouplings(sites, field))
	if err != nil {
		return nil, err
	}
	g := mat.NewDense(sites, sites, nil)
	for k, energy := range energies {
		g.RankOne(g, math.Tanh(beta*energy), mat.NewVecDense(sites, u.Col(k)), mat.NewVecDense(sites, v.Col(k)))
	}
	return g, nil
}
