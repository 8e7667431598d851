//go:build !linux

package sysmem

import "math"

func processLimits() []limit { return nil }

func leastProcessLimit() float64 { return math.Inf(1) }
