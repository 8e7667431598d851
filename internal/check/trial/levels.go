package trial

import "slices"

// lowest returns the lowest values of some lists, in rising order.
func lowest(lists ...[]float64) []float64 {
	all := slices.Concat(lists...)
	slices.Sort(all)
	return all[:min(len(all), MostLevels)]
}

func shifted(levels []float64, shift float64) []float64 {
	moved := make([]float64, len(levels))
	for i, level := range levels {
		moved[i] = level + shift
	}
	return moved
}

// together returns the lowest levels of two independent parts.
func together(first, second []float64) []float64 {
	var sums [][]float64
	for _, level := range second {
		sums = append(sums, shifted(first, level))
	}
	return lowest(sums...)
}

// fillings returns the lowest levels of free modes, for each number of them that is filled.
func fillings(modes []float64) [][]float64 {
	byCount := [][]float64{{0}}
	for _, mode := range modes {
		byCount = shared(byCount, [][]float64{{0}, {mode}})
	}
	return byCount
}

// signedSums returns the lowest sums of the values, each with either sign.
func signedSums(values []float64) []float64 {
	levels := []float64{0}
	for _, value := range values {
		levels = together(levels, []float64{-value, value})
	}
	return levels
}

// shared returns the lowest levels of two independent parts for each number of particles, given those of each.
func shared(first, second [][]float64) [][]float64 {
	byCount := make([][]float64, len(first)+len(second)-1)
	for i, a := range first {
		for j, b := range second {
			byCount[i+j] = lowest(byCount[i+j], together(a, b))
		}
	}
	return byCount
}
