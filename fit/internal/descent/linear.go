package descent

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/kronsketch/kronsketch/linalg"
)

// linear is the singular value decomposition of the derivatives, whose columns were first scaled to the length 1.
type linear struct {
	left, right linalg.Matrix[float64]
	values      []float64
	norms       []float64 // The columns had these lengths. A column of zeros has 1.
	rank        int       // So many values stand out from the errors of the derivatives.
	resolution  float64
}

func newLinear(jacobian linalg.Matrix[float64], resolution float64) (l linear, err error) {
	l.resolution = resolution
	for i := range jacobian.Cols() {
		norm := floats.Norm(jacobian.Col(i), 2)
		if norm == 0 {
			norm = 1
		}
		floats.Scale(1/norm, jacobian.Col(i))
		l.norms = append(l.norms, norm)
	}
	l.left, l.values, l.right, err = linalg.SVD(jacobian)
	if err != nil {
		return l, err
	}
	l.left, l.right = l.left.Clone(), l.right.Clone() // Their columns are read as slices.
	for l.rank < len(l.values) && l.values[l.rank] > resolution {
		l.rank++
	}
	return l, nil
}

func (l linear) weakest() float64 { return l.values[max(0, l.rank-1)] }

// components returns the part of some residuals that the parameters can explain.
func (l linear) components(residuals []float64) (along []float64) {
	for k := range l.rank {
		along = append(along, floats.Dot(l.left.Col(k), residuals))
	}
	return along
}

func (l linear) step(residuals []float64, damping float64) []float64 {
	step := make([]float64, len(l.norms))
	for k, component := range l.components(residuals) {
		value := l.values[k]
		floats.AddScaled(step, -component*value/(value*value+damping), l.right.Col(k))
	}
	return floats.DivTo(step, step, l.norms)
}

// IsDetermined reports whether no other value of a parameter fits as well.
func (l linear) IsDetermined(i int) bool {
	var free float64
	for k := l.rank; k < len(l.values); k++ {
		free = math.Hypot(free, l.right.At(i, k))
	}
	return free < min(0.1, math.Sqrt(l.resolution))
}

// Gains returns how much a parameter moves, against a unit change of each residual.
func (l linear) Gains(i int) []float64 {
	gains := make([]float64, l.left.Rows())
	for k := range l.rank {
		floats.AddScaled(gains, l.right.At(i, k)/(l.values[k]*l.norms[i]), l.left.Col(k))
	}
	return gains
}

// Leverage returns the share of a residual that the fit takes away.
func (l linear) Leverage(row int) (share float64) {
	for k := range l.rank {
		share += l.left.At(row, k) * l.left.At(row, k)
	}
	return share
}

// Correlations returns those of a parameter's error with each one's. Two that only count together have next to ±1.
func (l linear) Correlations(i int) (row []float64) {
	covariance := func(i, j int) (sum float64) {
		for k, value := range l.values {
			value = max(value, l.resolution)
			sum += l.right.At(i, k) * l.right.At(j, k) / (value * value)
		}
		return sum
	}
	for j := range l.norms {
		row = append(row, max(-1, min(1, covariance(i, j)/math.Sqrt(covariance(i, i)*covariance(j, j)))))
	}
	row[i] = 1
	return row
}
