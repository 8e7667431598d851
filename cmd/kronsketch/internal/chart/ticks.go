package chart

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
)

func tickLabel(value float64) string {
	return strings.ReplaceAll(strconv.FormatFloat(value, 'g', 6, 64), "-", "−")
}

// roundStep returns the least of 1, 2 or 5 times a power of ten that divides a span into few enough steps.
func roundStep(span float64) float64 {
	const mostSteps = 7
	step := math.Pow10(int(math.Floor(math.Log10(span / mostSteps))))
	for _, factor := range []float64{2, 2.5, 2} { // They lead from 1 to 2, 5 and 10.
		if span/step > mostSteps {
			step *= factor
		}
	}
	return step
}

// linearTicks labels the multiples of a round step, with a bare tick between each two. gonum's own ticks often fall
// on values such as 0.7, 1.4 and 2.1.
func linearTicks(low, high float64) (ticks []plot.Tick) {
	step := roundStep(high - low)
	for halves := math.Ceil(2 * low / step); halves*step/2 <= high; halves++ {
		tick := plot.Tick{Value: halves*step/2 + 0} // Adding 0 turns −0 into 0.
		if math.Mod(halves, 2) == 0 {
			tick.Label = tickLabel(tick.Value)
		}
		ticks = append(ticks, tick)
	}
	return ticks
}

// wholeTicks keeps the linear ticks that fall on whole numbers.
func wholeTicks(low, high float64) []plot.Tick {
	isFraction := func(tick plot.Tick) bool { return math.Abs(tick.Value-math.Round(tick.Value)) > 1e-9 }
	return slices.DeleteFunc(linearTicks(low, high), isFraction)
}

// logTicks labels powers of ten, and their doubles and halves on a short axis. A long axis skips some powers' labels,
// and has no ticks between the powers.
func logTicks(low, high float64) (ticks []plot.Tick) {
	const shortDecades, mostLabels = 2.2, 5
	decades := math.Log10(high) - math.Log10(low)
	stride := int(decades/mostLabels) + 1
	isShort := decades < shortDecades
	isLong := stride > 1
	for power := int(math.Floor(math.Log10(low))); math.Pow10(power) <= high; power++ {
		for digit := 1; digit <= 9; digit++ {
			tick := plot.Tick{Value: float64(digit) * math.Pow10(power)}
			if tick.Value < low || tick.Value > high || (isLong && digit > 1) {
				continue
			}
			isLabelled := (digit == 1 && power%stride == 0) || (isShort && (digit == 2 || digit == 5))
			switch {
			case isLabelled && isLong && power != 0: // The whole axis gets one style.
				tick.Label = "1e" + tickLabel(float64(power))
			case isLabelled:
				tick.Label = tickLabel(tick.Value)
			}
			ticks = append(ticks, tick)
		}
	}
	return ticks
}
