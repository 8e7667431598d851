package geometry_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/model/geometry"
)

func has(w geometry.Waves, q ...float64) bool {
	return slices.ContainsFunc(w.Vectors, func(own []float64) bool { return floats.Distance(own, q, 2) < 1e-9 })
}

func TestWavesFitThePeriods(t *testing.T) {
	for name, cell := range geometry.Cells {
		layout := cell.Tile(3, 6)
		waves := layout.Waves()
		for _, q := range waves.Vectors {
			for _, period := range layout.Periods {
				check.Near(t, name+": the turns", math.Sin(floats.Dot(q, period)/2), 0, 1e-12)
			}
		}
		if !has(waves, 0, 0) || (name != "square" && !has(waves, 4*math.Pi/3, 0)) {
			t.Errorf("%s lacks the centre or the corner of its zone", name)
		}
	}
	check.Near(t, "those of a square", float64(len(geometry.Cells["square"].Tile(4, 3).Waves().Vectors)), 9*7, 0)
	check.AtMost(t, "those of a large one", float64(len(geometry.Cells["square"].Tile(44, 44).Waves().Vectors)), 4096)
}

func TestWavesWithoutPeriodsHoldTheUsualOrders(t *testing.T) {
	plane := geometry.Layout{Positions: [][]float64{{0, 0, 7}, {2, 0, 7}, {0, 2, 7}}}.Waves()
	if !has(plane, math.Pi/2, math.Pi/2, 0) || !has(plane, 2*math.Pi/3, 0, 0) || len(plane.Vectors) != 49*49 {
		t.Errorf("a plane has %d wave vectors", len(plane.Vectors))
	}
	line := geometry.Layout{Positions: [][]float64{{0, 0}, {0.6, 0.8}, {1.2, 1.6}}}.Waves()
	if !has(line, 0.6*math.Pi, 0.8*math.Pi) || len(line.Along) != len(line.Vectors) {
		t.Errorf("a line has %v", line)
	}
	if coincident := (geometry.Layout{Positions: [][]float64{{1}, {1}}}).Waves(); !has(coincident, 0) || (geometry.Layout{}).Waves().Vectors != nil {
		t.Errorf("coincident sites have %v", coincident)
	}
}

func Example() {
	fmt.Printf("%.2f\n", geometry.Line(4).Waves().Along)
	// Output: [0.00 1.57 3.14 4.71]
}
