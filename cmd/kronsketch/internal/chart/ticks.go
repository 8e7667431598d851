package chart

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
)

// padded widens a range a little, and enough that its ends have short, distinct labels.
func padded(low, high float64) (float64, float64) {
	margin := max(0.05*(high-low), 1e-4*max(math.Abs(low), math.Abs(high)))
	if margin < 1e-300 {
		margin = 1
	}
	return low - margin, high + margin
}

func label(value float64) string {
	return strings.ReplaceAll(strconv.FormatFloat(value, 'g', 6, 64), "-", "−")
}

// linearTicks labels up to 7 multiples of 1, 2 or 5 times a power of ten. gonum's
// own ticks often fall on values such as 0.7, 1.4 and 2.1.
func linearTicks(low, high float64) (ticks []plot.Tick) {
	step := math.Pow10(int(math.Floor(math.Log10((high - low) / 7))))
	for _, factor := range []float64{2, 2.5, 2} {
		if (high-low)/step > 7 {
			step *= factor
		}
	}
	for half := math.Ceil(2 * low / step); half*step/2 <= high; half++ {
		tick := plot.Tick{Value: half*step/2 + 0} // Adding 0 turns −0 into 0.
		if math.Mod(half, 2) == 0 {
			tick.Label = label(tick.Value)
		}
		ticks = append(ticks, tick)
	}
	return ticks
}

func wholeTicks(low, high float64) []plot.Tick {
	return slices.DeleteFunc(linearTicks(low, high), func(tick plot.Tick) bool { return math.Abs(tick.Value-math.Round(tick.Value)) > 1e-9 })
}

// logTicks labels powers of ten, and their doubles and halves on a short axis.
func logTicks(low, high float64) (ticks []plot.Tick) {
	decades := math.Log10(high) - math.Log10(low)
	every := int(decades/5) + 1
	for power := int(math.Floor(math.Log10(low))); math.Pow10(power) <= high; power++ {
		for digit := 1; digit <= 9; digit++ {
			tick := plot.Tick{Value: float64(digit) * math.Pow10(power)}
			if (digit == 1 && power%every == 0) || (decades < 2.2 && (digit == 2 || digit == 5)) {
				tick.Label = label(tick.Value)
			}
			if tick.Label != "" && every > 1 && power != 0 { // One style for the whole axis.
				tick.Label = "1e" + label(float64(power))
			}
			if tick.Value >= low && tick.Value <= high && (digit == 1 || every == 1) {
				ticks = append(ticks, tick)
			}
		}
	}
	return ticks
}
