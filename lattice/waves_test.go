package lattice_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/lattice"
)

func has(waves [][]float64, q ...float64) bool {
	return slices.ContainsFunc(waves, func(own []float64) bool { return floats.Distance(own, q, 2) < 1e-9 })
}

func TestWavesFitThePeriods(t *testing.T) {
	onRandomClusters(t, func(_ *rand.Rand, cell lattice.Cell, _ lattice.Shape, cluster *lattice.Cluster) {
		layout := cluster.Layout()
		waves := layout.WaveVectors()
		if isLine := floats.Norm(waves[0], 2) == 0; isLine && len(cell.Vectors) > 1 {
			return // They follow the line, and not the crystal.
		}
		for _, q := range waves {
			for _, period := range layout.Periods {
				check.Near(t, "the turns", math.Sin(floats.Dot(q, period)/2), 0, 1e-11)
			}
		}
	})
	for _, name := range []string{"triangular", "honeycomb", "kagome"} {
		if waves := clusterOf(name, 3, 6).Layout().WaveVectors(); !has(waves, 0, 0) || !has(waves, 4*math.Pi/3, 0) {
			t.Errorf("%s lacks the centre or the corner of its zone", name)
		}
	}
	check.Near(t, "those of a square", float64(len(clusterOf("square", 4, 3).Layout().WaveVectors())), 9*7, 0)
	check.AtMost(t, "those of a large one", float64(len(clusterOf("square", 44, 44).Layout().WaveVectors())), 4096)
}

func TestWavesOfChainsWithABasis(t *testing.T) {
	wavesOf := func(vector []float64, sites ...[]float64) [][]float64 {
		cell := lattice.Cell{Vectors: [][]float64{vector}, Sites: sites}
		return check.Must(lattice.NewCluster(cell, lattice.Shape{Size: []int{3}})).Layout().WaveVectors()
	}
	dimers := wavesOf([]float64{2}, []float64{0}, []float64{0.8})
	if !has(dimers, math.Pi/3) || !has(dimers, 7*math.Pi/3) || len(dimers) != 8 {
		t.Errorf("a chain of dimers has %v", dimers)
	}
	ladder := wavesOf([]float64{0.6, 0.8}, []float64{0, 0}, []float64{-0.8, 0.6})
	for _, q := range ladder {
		check.Near(t, "the turns along a ladder", math.Sin(3*(0.6*q[0]+0.8*q[1])/2), 0, 1e-12)
	}
	if !has(ladder, -0.8*math.Pi, 0.6*math.Pi) {
		t.Error("a ladder lacks the wave vector of its rungs")
	}
	check.Between(t, "those of a tight pair", float64(len(wavesOf([]float64{1}, []float64{0}, []float64{1e-9}))), 6, 4096)
	tight := lattice.Cell{Vectors: named("cubic").Vectors, Sites: [][]float64{{0, 0, 0}, {1e-7, 0, 0}}}
	inSpace := check.Must(lattice.NewCluster(tight, lattice.Shape{Size: []int{2, 2, 1}})).Layout().WaveVectors()
	if !has(inSpace, math.Pi, math.Pi, 0) || len(inSpace) > 1e5 {
		t.Errorf("tight pairs in space have %d wave vectors", len(inSpace))
	}
}

func TestWavesWithoutPeriodsHoldTheUsualOrders(t *testing.T) {
	wavesOf := func(positions ...[]float64) [][]float64 { return lattice.Layout{Positions: positions}.WaveVectors() }
	plane := wavesOf([]float64{0, 0, 7}, []float64{2, 0, 7}, []float64{0, 2, 7})
	if !has(plane, math.Pi/2, math.Pi/2, 0) || !has(plane, 2*math.Pi/3, 0, 0) || len(plane) != 49*49 {
		t.Errorf("a plane has %d wave vectors", len(plane))
	}
	if line := wavesOf([]float64{0, 0}, []float64{0.6, 0.8}, []float64{1.2, 1.6}); !has(line, 0.6*math.Pi, 0.8*math.Pi) {
		t.Errorf("a line has %v", line)
	}
	if coincident := wavesOf([]float64{1}, []float64{1}); !has(coincident, 0) {
		t.Errorf("coincident sites have %v", coincident)
	}
	if wavesOf() != nil || wavesOf([]float64{0}, []float64{1, 2}) != nil || wavesOf([]float64{math.Inf(1)}) != nil {
		t.Error("a layout that places nothing has wave vectors")
	}
}
