package cli

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
)

const mostGridValues = 100_000

// ParseGrid reads a comma-separated list of numbers, FROM:TO:COUNT ranges and log:FROM:TO:COUNT ranges.
// No value may be negative.
func ParseGrid(text string) ([]float64, error) { return gridParser{}.parse(text) }

// ParseSignedGrid is ParseGrid for values of either sign.
func ParseSignedGrid(text string) ([]float64, error) { return gridParser{isSigned: true}.parse(text) }

type gridParser struct{ isSigned bool }

func (p gridParser) parse(text string) ([]float64, error) {
	var grid []float64
	for item := range strings.SplitSeq(text, ",") {
		values, err := p.parseItem(strings.TrimSpace(item))
		if err != nil {
			return nil, err
		}
		grid = append(grid, values...)
		if len(grid) > mostGridValues {
			return nil, fmt.Errorf("there are more than the limit of %d values", mostGridValues)
		}
	}
	return grid, nil
}

func (p gridParser) parseItem(item string) ([]float64, error) {
	if !strings.Contains(item, ":") {
		value, err := p.parseValue(item)
		return []float64{value}, err
	}
	spec, logarithmic := strings.CutPrefix(item, "log:")
	parts := strings.Split(spec, ":")
	if len(parts) != 3 {
		return nil, fmt.Errorf("%q is not a number, FROM:TO:COUNT or log:FROM:TO:COUNT", item)
	}
	from, err := p.parseValue(parts[0])
	if err != nil {
		return nil, err
	}
	to, err := p.parseValue(parts[1])
	if err != nil {
		return nil, err
	}
	count, err := strconv.Atoi(strings.TrimSpace(parts[2]))
	if err != nil || count < 1 || count > mostGridValues || (count == 1 && from != to) {
		return nil, fmt.Errorf("%q must end in the number of values, from 2 to %d, and not in a step",
			item, mostGridValues)
	}
	if logarithmic && min(from, to) <= 0 {
		return nil, fmt.Errorf("%q: a logarithmic range cannot include 0 or less", item)
	}
	return spread(from, to, count, logarithmic), nil
}

func (p gridParser) parseValue(text string) (float64, error) {
	value, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	isNumber := err == nil && !math.IsInf(value, 0) && !math.IsNaN(value)
	if p.isSigned && !isNumber {
		return 0, fmt.Errorf("%q is not a finite number; write 1, -0.5,0,0.5 or FROM:TO:COUNT", text)
	}
	if !isNumber || (value < 0 && !p.isSigned) {
		return 0, fmt.Errorf("%q is not a finite number of at least 0; write 1, 0.5,1,2 or FROM:TO:COUNT", text)
	}
	return value + 0, nil // This turns −0 into 0.
}

// spread returns count values with equal differences, or with equal ratios if logarithmic.
func spread(from, to float64, count int, logarithmic bool) []float64 {
	values := make([]float64, count)
	values[0] = from
	for i := 1; i < count-1; i++ {
		share := float64(i) / float64(count-1)
		value := from + (to-from)*share
		if math.Abs(value) < 4*num.Epsilon*math.Abs(to-from) {
			value = 0 // A range across 0 should have that exactly.
		}
		if logarithmic {
			value = math.Pow(from, 1-share) * math.Pow(to, share)
		}
		values[i] = roundOff(value)
	}
	values[count-1] = to
	return values
}

// roundOff gives 1.2 where the arithmetic gave 1.2000000000000002.
func roundOff(value float64) float64 {
	const digits = 14
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'g', digits, 64), 64) // The text is a number.
	return rounded
}
