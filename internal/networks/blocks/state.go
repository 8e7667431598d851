package blocks

import (
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/linalg"
)

// State is exp(LogNorm) times the one state of a bundle.
type State[T num.Scalar] struct {
	Bundle[T]
	Total   Charge
	LogNorm float64
}

// Mirror returns the same tensors for the opposite direction. They are no isometries there.
func (s State[T]) Mirror() []Tensor[T] {
	var mirrored []Tensor[T]
	bond := Edge()
	for place, t := range slices.Backward(s.Tensors) {
		f := Fuse(s.Group, bond, s.Levels[s.Site(place)])
		mirrored = append(mirrored, t.Turn(s.Group, s.Total, f, nil, nil))
		bond = mirrored[len(mirrored)-1].Bond()
	}
	return mirrored
}

// Turned returns the state in the opposite direction, with its bonds truncated.
func (s State[T]) Turned(truncation Truncation) (State[T], error) {
	turned := s
	turned.Tensors, turned.Reversed = nil, !s.Reversed
	bond := Edge()
	var rest []linalg.Matrix[T]
	var w Workspace[T]
	for place, t := range slices.Backward(s.Tensors) {
		centre := t.Turn(s.Group, s.Total, Fuse(s.Group, bond, s.Levels[s.Site(place)]), rest, nil)
		turned.LogNorm += Normalize(centre.Data)
		split := Split[T]{Isometry: centre}
		if place > 0 {
			var err error
			split, err = w.Split(centre, truncation)
			if err != nil {
				return turned, err
			}
		}
		rest, bond = split.Rest, split.Isometry.Bond()
		turned.Tensors = append(turned.Tensors, split.Isometry)
	}
	return turned, nil
}

// Compact returns the state in the same direction, with its bonds truncated. One of a bundle needs far less than all
// do.
func (s State[T]) Compact(tolerance float64) (State[T], error) {
	turned, err := s.Turned(Truncation{Tolerance: tolerance})
	if err != nil {
		return turned, err
	}
	return turned.Turned(Truncation{Tolerance: tolerance})
}

// Entropies returns the von Neumann entropy at each bond, in the order of the sites.
func (s State[T]) Entropies() ([]float64, error) {
	// The reduced density matrix at a bond follows from the one after it.
	densities := make([]linalg.Matrix[T], len(s.Tensors[len(s.Tensors)-1].Blocks))
	for i, b := range s.Tensors[len(s.Tensors)-1].Blocks {
		densities[i] = linalg.Identity[T](b.Cols())
	}
	entropies := make([]float64, len(s.Tensors)-1)
	for place := len(s.Tensors) - 1; place > 0; place-- {
		densities = s.Tensors[place].traceOut(densities)
		for _, density := range densities {
			weights, err := linalg.EigenvaluesHermitian(HermitianPart(density))
			if err != nil {
				return nil, err
			}
			for _, weight := range weights {
				if weight > num.Epsilon && weight < 1-4*num.Epsilon {
					entropies[place-1] -= weight * math.Log(weight)
				}
			}
		}
	}
	if s.Reversed {
		slices.Reverse(entropies)
	}
	return entropies, nil
}

// traceOut returns the density matrices before a site, given those after it.
func (t Tensor[T]) traceOut(after []linalg.Matrix[T]) []linalg.Matrix[T] {
	before := make([]linalg.Matrix[T], len(t.In))
	for i, sector := range t.In {
		before[i] = linalg.New[T](sector.Dim, sector.Dim)
		for level := range t.Levels {
			if p := t.Place(i, level); p.Sector != Absent {
				block.Gemm(before[i], 1, block.Mul(t.Rows(p), after[p.Sector]), t.Rows(p).H(), 1)
			}
		}
	}
	return before
}

// Normalize gives values the length 1, and returns the logarithm of the length that they had.
func Normalize[T num.Scalar](values []T) float64 {
	norm := vec.Norm(values)
	vec.ScaleReal(1/norm, values)
	return math.Log(norm)
}
