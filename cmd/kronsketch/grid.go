package main

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

const mostTemperatures = 100_000

// parseGrid reads a comma-separated list of numbers, FROM:TO:COUNT ranges and
// log:FROM:TO:COUNT ranges.
func parseGrid(text string) ([]float64, error) {
	var grid []float64
	for item := range strings.SplitSeq(text, ",") {
		values, err := parseRange(strings.TrimSpace(item))
		if err != nil {
			return nil, err
		}
		if grid = append(grid, values...); len(grid) > mostTemperatures {
			return nil, fmt.Errorf("there are more than the limit of %d values", mostTemperatures)
		}
	}
	return grid, nil
}

func parseRange(item string) ([]float64, error) {
	spec, logarithmic := strings.CutPrefix(item, "log:")
	parts := strings.Split(spec, ":")
	if len(parts) != 3 && (len(parts) != 1 || logarithmic) {
		return nil, fmt.Errorf("%q is not a number, FROM:TO:COUNT or log:FROM:TO:COUNT", item)
	}
	ends := make([]float64, min(2, len(parts)))
	for i := range ends {
		value, err := strconv.ParseFloat(strings.TrimSpace(parts[i]), 64)
		if err != nil || value < 0 || math.IsInf(value, 0) || math.IsNaN(value) {
			return nil, fmt.Errorf("%q is not a finite number of at least 0; write 1, 0.5,1,2 or FROM:TO:COUNT", parts[i])
		}
		ends[i] = math.Abs(value)
	}
	if len(ends) == 1 {
		return ends, nil
	}
	count, err := strconv.Atoi(strings.TrimSpace(parts[2]))
	if err != nil || count < 1 || count > mostTemperatures || (count == 1 && ends[0] != ends[1]) {
		return nil, fmt.Errorf("%q must end in the number of values, from 2 to %d, and not in a step", item, mostTemperatures)
	}
	if logarithmic && min(ends[0], ends[1]) == 0 {
		return nil, fmt.Errorf("%q: a logarithmic range cannot include 0", item)
	}
	return spread(ends[0], ends[1], count, logarithmic), nil
}

func spread(from, to float64, count int, logarithmic bool) []float64 {
	values := make([]float64, count)
	for i := 1; i < count-1; i++ {
		share := float64(i) / float64(count-1)
		value := from + (to-from)*share
		if logarithmic {
			value = math.Pow(from, 1-share) * math.Pow(to, share)
		}
		// Rounding gives 1.2 where the arithmetic gave 1.2000000000000002.
		values[i], _ = strconv.ParseFloat(strconv.FormatFloat(value, 'g', 14, 64), 64)
	}
	values[0], values[count-1] = from, to
	return values
}
