package propagate

import "github.com/kronsketch/kronsketch/internal/numeric/num"

// interval is a range of energies.
type interval struct{ low, high float64 }

func (i interval) centre() float64 { return (i.low + i.high) / 2 }

func (i interval) radius() float64 { return (i.high - i.low) / 2 }

// widen moves the ends outward, but not beyond what the norm of H allows.
func (p *Propagator[T]) widen(i interval, down, up float64) interval {
	bound := p.h.Bound()
	rounding := 16 * num.Epsilon * bound
	return interval{max(i.low-down, -bound) - rounding, min(i.high+up, bound) + rounding}
}

// longestStep returns the β that one series on an interval may cover. Each e-fold between the interval's end
// and the lowest level costs digits.
func (p *Propagator[T]) longestStep(i interval) float64 { return 1 / max(0, p.ground-i.low) }
