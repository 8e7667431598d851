// Package bench measures kronsketch beside other tools, as ratios taken in one
// run. Each benchmark repeats its own work, so run them with -benchtime 1x.
package bench

import (
	"slices"
	"testing"
	"time"
)

func median(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}

func medianSeconds(repeats int, work func()) float64 {
	seconds := make([]float64, repeats)
	for i := range seconds {
		start := time.Now()
		work()
		seconds[i] = time.Since(start).Seconds()
	}
	return median(seconds)
}

// report replaces the time per iteration, which here covers both contestants.
func report(b *testing.B, metrics map[string]float64) {
	b.ReportMetric(0, "ns/op")
	for unit, value := range metrics {
		b.ReportMetric(value, unit)
	}
}

// steadySeconds is the median of a tenth of a second of repeats, as peer.py takes it.
func steadySeconds(work func()) float64 {
	return medianSeconds(max(3, int(0.1/medianSeconds(2, work))), work)
}
