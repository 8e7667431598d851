package pairs

import (
	"github.com/kronsketch/kronsketch/internal/model/sites"
	"github.com/kronsketch/kronsketch/internal/vectors/sector"
)

// AtInfiniteTemperature returns the mean over the states of a basis. Its totals must treat sites of a kind alike.
func AtInfiniteTemperature(basis *sector.Basis, spins Spins) (*Matrix, error) {
	type kind struct {
		first, second string
		isOneSite     bool
	}
	known := map[kind]float64{}
	values := make([]float64, Count(len(spins)))
	for j, second := range basis.Sites {
		for i, first := range basis.Sites[:j+1] {
			k := kind{first.Name, second.Name, i == j}
			if _, isKnown := known[k]; !isKnown && first.Has("Sz") && second.Has("Sz") {
				product, err := productOf(basis.Sites, i, j)
				if err != nil {
					return nil, err
				}
				known[k] = basis.Mean(product)
			}
			values[Index(i, j)] = known[k]
		}
	}
	return spins.NewMatrix(values, 0), nil
}

func productOf(all []*sites.Site, i, j int) (sites.Sum, error) {
	b, err := sites.NewBuilder(all)
	if err != nil {
		return sites.Sum{}, err
	}
	if err := b.Add(1, "SzSz", []int{i, j}, "a correlation"); err != nil {
		return sites.Sum{}, err
	}
	return b.Sum()
}
